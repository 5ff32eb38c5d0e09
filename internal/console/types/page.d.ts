// What the page's modules pass to each other. Only the type checker reads this.

/** All that the page is drawn from. */
interface View {
  job: API.Job;
  status: API.Status;
  ground?: API.Ground;
  tallies?: Map<string, Tally>;
  /** Set while the daemon is not heard. */
  lost: { advice: string; forS: number } | null;
  /** The readings are old, because the daemon or the aircraft is not heard. */
  stale: boolean;
  airborne: boolean;
  can(verb: API.Verb): boolean;
}

/** The metres of a field's swaths, by what has become of them. */
type Tally = Record<API.GroundKind | "all", number>;

/** Sends a command and shows any refusal. Says whether it was taken. */
type Tell = (verb: API.Verb, body?: API.CommandBody) => Promise<boolean>;

/** What the dialog for the load opens with. A null plannedL keeps what is in the tank. */
interface Load {
  plannedL: number | null;
  fullL: number;
  swap: boolean;
}

/** A button of the dock. It sends a verb, opens the dialog for the load, or is a link. */
interface DockButton {
  id?: string;
  verb?: API.Verb;
  body?: API.CommandBody;
  load?: Load;
  href?: string;
  label: string;
  hint?: string;
  look?: string;
  hold?: boolean;
  /** It acts even in the moment after the buttons have changed. */
  urgent?: boolean;
  disabled?: boolean;
}

/** What the dock holds. */
interface Offer {
  prompt?: string;
  buttons?: DockButton[];
}

/** The elements of index.html that are used as more than an HTMLElement, by id. */
interface Controls {
  "again-confirm": HTMLButtonElement;
  "again-from": HTMLInputElement;
  "again-stretch": HTMLSelectElement;
  "again-to": HTMLInputElement;
  checks: HTMLDetailsElement;
  "depot-here": HTMLButtonElement;
  load: HTMLDialogElement;
  "load-amount": HTMLInputElement;
  "load-battery": HTMLInputElement;
  pump: HTMLDialogElement;
  "pump-consent": HTMLInputElement;
  "pump-litres": HTMLInputElement;
  "pump-set": HTMLButtonElement;
  "pump-start": HTMLButtonElement;
  "pump-undo": HTMLButtonElement;
  profile: HTMLDetailsElement;
  "profile-picture": HTMLImageElement;
  "sortie-after": HTMLButtonElement;
  "sortie-before": HTMLButtonElement;
}
