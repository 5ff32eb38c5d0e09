// What the daemon answers, as openapi.yaml describes it. Only the type checker reads this.

declare namespace API {
  type State = "connecting" | "servicing" | "ready" | "flying" | "paused" | "returning" | "manual" | "done";
  type Verb =
    | "serviced" | "launch" | "pause" | "continue" | "return" | "accept" | "respray" | "spray-again"
    | "skip" | "unskip" | "resume" | "move-depot" | "choose" | "forget-readings" | "retry"
    | "prime" | "calibrate" | "stop-pump" | "caught" | "left" | "correct" | "undo-calibration" | "set-param";
  type Level = "info" | "warning" | "alarm";
  type Resume = "breakpoint" | "reorder";
  type GroundKind = "left" | "sprayed" | "unconfirmed" | "accepted" | "gap" | "skipped";
  type UnitSystem = "metric" | "us";
  type Quantity = "area" | "volume" | "length" | "speed";
  type Line = [latitude: number, longitude: number][];

  interface Place {
    lat: number;
    lon: number;
  }

  /** A null number is unknown. */
  interface Status {
    state: State;
    sortie: number;
    sorties: number;
    sprayed_pct: number;
    tank_l: number;
    battery_pct: number | null;
    message: string;
    alarm: Distress | null;
    above_ground_m: number | null;
    next: Action;
    allowed: Verb[];
    checks: Check[];
    tank_capacity_l: number;
    tank_measured: boolean;
    tank_turn_l: number;
    battery_turn_pct: number;
    battery_v: number | null;
    landing_in_s: number | null;
    finish_in_s: number | null;
    sprayed_m2: number;
    unconfirmed_m2: number;
    left_m2: number;
    unconfirmed_advice: "" | "accept" | "respray";
    pump: Pump;
    link: Link;
    aircraft: Aircraft | null;
    breakpoint: Place | null;
    dry_point: Place | null;
    resume: Resume;
    resumes: ResumeCost[];
    notices: Notice[];
    plan_revision: number;
    ground_revision: number;
  }

  interface Pump {
    full_flow_l_min: number;
    origin: string;
    keep: string;
    problem: string;
    timer: Check;
    unavailable: string;
    next_run: number;
    run: { seconds: number; ran_s: number } | null;
    outcome: string;
    ran: boolean;
    catch_s: number | null;
    correction: Correction | null;
  }

  interface Correction {
    sortie: number;
    counted_l: number;
    declined: string;
    old_l_min: number;
    new_l_min: number | null;
    problem: string;
  }

  /** The aircraft is stuck or down at this place. */
  interface Distress extends Place {
    text: string;
  }

  interface Action {
    verb: Verb | "";
    text: string;
    load_l: number;
    refill: boolean;
    swap_battery: boolean;
  }

  interface Check {
    name: string;
    level: Level;
    detail: string;
    cure: string;
    param?: string;
    value?: number;
  }

  interface Link {
    up: boolean;
    silent_s: number;
    round_trip_ms: number;
    loss_pct: number;
    problem: string;
    firmware: string;
    simulator: boolean;
    systems: number[];
  }

  interface Aircraft {
    at: Place;
    height_m: number;
    heading_deg: number;
    speed_m_s: number;
    mode: string;
    armed: boolean;
    pumping: boolean;
  }

  interface ResumeCost {
    resume: Resume;
    sorties: number;
    job_s: number;
    transfer_m: number;
  }

  interface Notice {
    id: number;
    time: string;
    level: Level;
    text: string;
  }

  interface Job {
    name: string;
    depot: Place;
    units: UnitSystem;
    unit_systems: Record<UnitSystem, Record<Quantity, { symbol: string; size: number; decimals: number }>>;
    swath_m: number;
    fields: { name: string; crop_m2: number; label: Place; rings: Line[] }[];
    obstacles: Line[];
    imagery: Imagery | null;
    hazards: Hazard[];
    safe_height_m: number;
    height_basis: "level" | "rangefinder" | "elevation";
  }

  interface Hazard {
    name: string;
    kind: "obstacle" | "no-fly" | "no-spray";
    height_m: number | null;
    label: Place;
    rings: Line[];
  }

  interface Imagery {
    min_zoom: number;
    max_zoom: number;
    credit: string;
  }

  interface Plan {
    depot: Place;
    sorties: Sortie[];
  }

  interface Sortie {
    sortie: number;
    area_m2: number;
    load_l: number;
    flight_s: number;
    spray: Line[];
    low: Line[];
    high: Line[];
    crossings: Crossing[];
  }

  interface Crossing {
    /** An index into the job's hazards. */
    hazard: number;
    at: Place;
    above_ground_m: number | null;
    beside: boolean;
  }

  interface Ground {
    patches: Patch[];
    off_target: Line[];
    track: Line;
    skipped: string[];
  }

  interface Patch {
    ground: GroundKind;
    field: string;
    run: number;
    from_m: number;
    to_m: number;
    sortie: number;
    path: Line;
  }

  /** What a GET of each route answers. */
  interface Views {
    status: Status;
    job: Job;
    plan: Plan;
    ground: Ground;
  }

  /** The body of a command. Each verb takes only its own keys. */
  interface CommandBody {
    litres?: number;
    keep_tank?: boolean;
    keep_battery?: boolean;
    likely?: boolean;
    sortie?: number;
    field?: string;
    run?: number;
    from_m?: number;
    to_m?: number;
    resume?: Resume;
    system?: number;
    seconds?: number;
    number?: number;
    without_timer?: boolean;
    sure?: boolean;
    param?: string;
    value?: number;
  }
}
