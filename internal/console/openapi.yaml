openapi: 3.0.3
info:
  title: sprayd
  version: "1"
  description: |
    Watches and steers a spraying job. This API can launch an aircraft.

    Quantities are metric, and null means unknown. A request with a foreign Host or Origin gets 403. A POST must say
    `Content-Type: application/json`, unless it has no body and none of a browser's headers. An unknown key in a body
    is an error. Later versions may add keys to answers.
servers:
  - url: http://127.0.0.1:8090
security:
  - {}
  - token: []
paths:
  /api/v1/status:
    get:
      operationId: status
      summary: What the job is doing.
      responses:
        "200":
          description: Success.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Status"}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/events:
    get:
      operationId: events
      summary: The status as server-sent events.
      description: Each event's data is a Status. One comes at once, then on a change (at most five a second), and at least once a second.
      responses:
        "200":
          description: Success.
          content:
            text/event-stream: {schema: {type: string}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/job:
    get:
      operationId: job
      summary: The fields, and all else that stays the same while the daemon runs.
      responses:
        "200":
          description: Success.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Job"}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/plan:
    get:
      operationId: plan
      summary: The sorties still to fly. Fetch it again when plan_revision changes.
      responses:
        "200":
          description: Success.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Plan"}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/plan/{sortie}/profile.svg:
    get:
      operationId: profile
      summary: The height profile of a sortie that is still to fly, as a picture.
      parameters:
        - {name: sortie, in: path, required: true, schema: {type: integer, minimum: 1}}
        - {name: width, in: query, description: In pixels., schema: {type: integer, minimum: 240, maximum: 4000, default: 900}}
        - {$ref: "#/components/parameters/units"}
      responses:
        "200":
          description: Success.
          content:
            image/svg+xml: {schema: {type: string}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/ground:
    get:
      operationId: ground
      summary: What has become of each stretch. Fetch it again when ground_revision changes.
      responses:
        "200":
          description: Success.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Ground"}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/record.html:
    get:
      operationId: recordPage
      summary: The spray record as a printable page.
      parameters: [{$ref: "#/components/parameters/units"}]
      responses:
        "200":
          description: Success.
          content:
            text/html: {schema: {type: string}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/record.geojson:
    get:
      operationId: recordGeoJSON
      summary: The as-applied map, always metric.
      responses:
        "200":
          description: Success.
          content:
            application/geo+json: {schema: {type: object}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/record.csv:
    get:
      operationId: recordCSV
      summary: The spray record as a table.
      parameters: [{$ref: "#/components/parameters/units"}]
      responses:
        "200":
          description: Success.
          content:
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/tiles/{z}/{x}/{y}:
    get:
      operationId: tile
      summary: A picture of the imagery given with --tiles, with y counted from the north.
      parameters:
        - {name: z, in: path, required: true, schema: {type: integer, minimum: 0}}
        - {name: x, in: path, required: true, schema: {type: integer, minimum: 0}}
        - {name: y, in: path, required: true, schema: {type: integer, minimum: 0}}
      responses:
        "200":
          description: Success.
          content:
            image/*: {schema: {type: string, format: binary}}
        "204": {description: There is no picture of this place.}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/openapi.yaml:
    get:
      operationId: openAPI
      summary: This file.
      responses:
        "200":
          description: Success.
          content:
            application/yaml: {schema: {type: string}}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/serviced:
    post:
      operationId: serviced
      summary: The crew has serviced the aircraft. An empty body means a full tank and a fresh battery.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                litres: {type: number, minimum: 0, description: In the tank now.}
                keep_tank: {type: boolean, description: Nothing was added.}
                keep_battery: {type: boolean, description: The battery stayed in.}
      responses: &command
        "200": {$ref: "#/components/responses/Taken"}
        "400": {$ref: "#/components/responses/Impossible"}
        "409": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/launch:
    post:
      operationId: launch
      summary: Arm the aircraft and fly the next sortie.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                sortie: {type: integer, minimum: 1, description: Refuse unless this sortie is the next.}
      responses: *command
  /api/v1/pause:
    post:
      operationId: pause
      summary: Stop the pump and hover.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/continue:
    post:
      operationId: continue
      summary: Go on after a pause, or take the aircraft back from the pilot.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/return:
    post:
      operationId: return
      summary: Stop the pump, fly to the depot and land.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/accept:
    post:
      operationId: accept
      summary: Take all unconfirmed ground as sprayed.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                likely: {type: boolean, description: Only the ground that was probably sprayed.}
      responses: *command
  /api/v1/respray:
    post:
      operationId: respray
      summary: Spray all unconfirmed ground again.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/spray-again:
    post:
      operationId: sprayAgain
      summary: Put a stretch back among the work.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [run]
              properties:
                run: {type: integer, minimum: 1}
                from_m: {type: number, description: Along the run. The default is its start.}
                to_m: {type: number, description: The default is its end.}
      responses: *command
  /api/v1/skip:
    post:
      operationId: skip
      summary: Leave a field out.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [field]
              properties:
                field: {type: string, description: Its name.}
      responses: *command
  /api/v1/unskip:
    post:
      operationId: unskip
      summary: Put a skipped field back.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [field]
              properties:
                field: {type: string, description: Its name.}
      responses: *command
  /api/v1/resume:
    post:
      operationId: resume
      summary: Choose how the remaining work is ordered.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [resume]
              properties:
                resume: {$ref: "#/components/schemas/Resume"}
      responses: *command
  /api/v1/move-depot:
    post:
      operationId: moveDepot
      summary: Move the depot to where the aircraft stands.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/forget-readings:
    post:
      operationId: forgetReadings
      summary: Forget the rangefinder's readings that forbid the next sortie.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/retry:
    post:
      operationId: retry
      summary: Try again the requests to the autopilot that were given up.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/choose:
    post:
      operationId: choose
      summary: Choose one of several aircraft.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [system]
              properties:
                system: {type: integer, minimum: 1, maximum: 255}
      responses: *command
  /api/v1/prime:
    post:
      operationId: prime
      summary: Run the pump on the ground, at full output.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [seconds, number]
              properties:
                seconds: {type: number, minimum: 1, maximum: 60}
                number: {type: integer, description: "The status's pump.next_run, so that a request that is sent twice runs the pump once."}
                without_timer: {type: boolean, description: "Consent to a run that only sprayd can stop. It is needed while pump.timer is a warning."}
      responses: *command
  /api/v1/calibrate:
    post:
      operationId: calibrate
      summary: Run the pump on the ground, while the crew catches the flow.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [seconds, number]
              properties:
                seconds: {type: number, minimum: 10, maximum: 60}
                number: {type: integer, description: "The status's pump.next_run, so that a request that is sent twice runs the pump once."}
                without_timer: {type: boolean, description: "Consent to a run that only sprayd can stop. It is needed while pump.timer is a warning."}
      responses: *command
  /api/v1/stop-pump:
    post:
      operationId: stopPump
      summary: Stop the pump on the ground.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/caught:
    post:
      operationId: caught
      summary: Calibrate the pump by the litres from the last run.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [litres]
              properties:
                litres: {type: number, description: From all the nozzles together.}
                sure: {type: boolean, description: Take a figure that is far from the one before.}
      responses: *command
  /api/v1/left:
    post:
      operationId: left
      summary: Propose a calibration from what the last sortie left in the tank. Nothing is changed yet.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [litres]
              properties:
                litres: {type: number, minimum: 0}
      responses: *command
  /api/v1/correct:
    post:
      operationId: correct
      summary: Take the proposed calibration.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/undo-calibration:
    post:
      operationId: undoCalibration
      summary: Go back to the figure before the latest calibration.
      requestBody: {$ref: "#/components/requestBodies/Empty"}
      responses: *command
  /api/v1/set-param:
    post:
      operationId: setParam
      summary: Make a change of a parameter that a check or pump.timer names.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [param, value]
              properties:
                param: {type: string}
                value: {type: number}
      responses: *command
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: "Needed beyond loopback, and whenever the daemon was given --token."}
  parameters:
    units: {name: units, in: query, description: The default is the job's., schema: {type: string, enum: [metric, us]}}
  requestBodies:
    Empty:
      content:
        application/json: {schema: {type: object, additionalProperties: false}}
  responses:
    Taken:
      description: The command was taken. This is the status after it.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Status"}}
    Impossible:
      description: The body is malformed, or impossible in any state.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Failure"}}
    Forbidden:
      description: The state forbids it now. Nothing was done.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Failure"}}
    Failure:
      description: 401 wrong token, 403 foreign Host or Origin, 413 body over 4 KiB, 415 not JSON, 503 no answer from the supervisor, or too many streams.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Failure"}}
  schemas:
    Failure:
      type: object
      properties:
        code: {type: integer, description: "The HTTP status."}
        reason: {type: string}
    Status:
      type: object
      properties:
        state: {type: string, enum: [connecting, servicing, ready, flying, paused, returning, manual, done]}
        sortie: {type: integer, description: "The one in the air, or the next."}
        sorties: {type: integer}
        sprayed_pct: {type: number}
        tank_l: {type: number}
        battery_pct: {type: number, nullable: true}
        message: {type: string}
        alarm: {$ref: "#/components/schemas/Distress"}
        above_ground_m: {type: number, nullable: true, description: "What a downward rangefinder measures."}
        next: {$ref: "#/components/schemas/Action"}
        allowed: {type: array, items: {type: string}, description: "The commands that the state takes now."}
        checks: {type: array, items: {$ref: "#/components/schemas/Check"}, description: "Pre-flight failures and warnings."}
        tank_capacity_l: {type: number}
        tank_measured: {type: boolean, description: "False when the level is estimated."}
        tank_turn_l: {type: number, description: "The level at which it turns back."}
        battery_turn_pct: {type: number}
        battery_v: {type: number, nullable: true}
        landing_in_s: {type: number, nullable: true}
        finish_in_s: {type: number, nullable: true, description: "Service time included."}
        sprayed_m2: {type: number}
        unconfirmed_m2: {type: number}
        left_m2: {type: number}
        unconfirmed_advice: {type: string, enum: ["", accept, respray]}
        pump: {$ref: "#/components/schemas/Pump"}
        link: {$ref: "#/components/schemas/Link"}
        aircraft: {$ref: "#/components/schemas/Aircraft"}
        breakpoint: {$ref: "#/components/schemas/MaybePlace"}
        dry_point: {$ref: "#/components/schemas/MaybePlace"}
        resume: {$ref: "#/components/schemas/Resume"}
        resumes: {type: array, items: {$ref: "#/components/schemas/ResumeCost"}, description: "What each choice would cost, between sorties."}
        notices: {type: array, items: {$ref: "#/components/schemas/Notice"}, description: "The latest, oldest first."}
        plan_revision: {type: integer}
        ground_revision: {type: integer}
    Pump:
      type: object
      properties:
        full_flow_l_min: {type: number, description: "The calibration in use; 0 if there is none."}
        origin: {type: string}
        keep: {type: string, description: "What to write in the job file, if that lacks the calibration."}
        problem: {type: string, description: "Why the latest measurement forbids a launch, if it does."}
        timer: {$ref: "#/components/schemas/Check"}
        unavailable: {type: string, description: "Why no run can start now."}
        next_run: {type: integer}
        run:
          type: object
          nullable: true
          description: Set from the command until the pump is seen off.
          properties:
            seconds: {type: number, description: As asked.}
            ran_s: {type: number, description: As seen.}
        outcome: {type: string, description: "How the last run ended."}
        ran: {type: boolean, description: "The pump was seen on in that run."}
        catch_s: {type: number, nullable: true, description: "The timed length of a run whose litres can be given."}
        correction:
          type: object
          nullable: true
          description: Set on the ground after a sortie.
          properties:
            sortie: {type: integer}
            counted_l: {type: number, description: What sprayd reckons was left.}
            declined: {type: string, description: Why this sortie cannot serve.}
            old_l_min: {type: number}
            new_l_min: {type: number, nullable: true, description: Set once the litres left are given.}
            problem: {type: string, description: "Why the new figure would forbid a launch, if it would."}
    Distress:
      type: object
      nullable: true
      description: Set while the aircraft is stuck or down. Latitude and longitude 0 mean that it gave no position.
      properties:
        text: {type: string}
        lat: {type: number}
        lon: {type: number}
    Action:
      type: object
      properties:
        verb: {type: string, description: "The command to send next; empty if there is none."}
        text: {type: string}
        load_l: {type: number, description: "To have in the tank."}
        refill: {type: boolean}
        swap_battery: {type: boolean}
    Check:
      type: object
      properties:
        name: {type: string}
        level: {$ref: "#/components/schemas/Level"}
        detail: {type: string}
        cure: {type: string}
        param: {type: string, description: "The parameter that would cure it, if one would."}
        value: {type: number}
    Link:
      type: object
      properties:
        up: {type: boolean, description: "While false, all telemetry is stale."}
        silent_s: {type: number}
        round_trip_ms: {type: number}
        loss_pct: {type: number}
        problem: {type: string}
        firmware: {type: string}
        simulator: {type: boolean}
        systems: {type: array, items: {type: integer}, description: "The aircraft to choose from, when there are several."}
    Aircraft:
      type: object
      nullable: true
      properties:
        at: {$ref: "#/components/schemas/Place"}
        height_m: {type: number}
        heading_deg: {type: number}
        speed_m_s: {type: number}
        mode: {type: string}
        armed: {type: boolean}
        pumping: {type: boolean}
    ResumeCost:
      type: object
      properties:
        resume: {$ref: "#/components/schemas/Resume"}
        sorties: {type: integer}
        job_s: {type: number}
        transfer_m: {type: number}
    Notice:
      type: object
      properties:
        id: {type: integer}
        time: {type: string, description: "RFC 3339."}
        level: {$ref: "#/components/schemas/Level"}
        text: {type: string}
    Job:
      type: object
      properties:
        name: {type: string}
        depot: {allOf: [{$ref: "#/components/schemas/Place"}], description: "As the job file has it; the plan gives the present one."}
        units: {type: string, enum: [metric, us]}
        unit_systems: {type: object, description: "For each system and quantity: symbol, size in metric units, decimals."}
        swath_m: {type: number}
        fields: {type: array, items: {$ref: "#/components/schemas/Field"}}
        obstacles: {type: array, items: {$ref: "#/components/schemas/Line"}, description: "The rings of all hazards."}
        imagery: {$ref: "#/components/schemas/Imagery"}
        hazards: {type: array, items: {$ref: "#/components/schemas/Hazard"}}
        safe_height_m: {type: number}
        height_basis: {type: string, enum: [level, rangefinder, elevation], description: "How the ground's height is known; level is only assumed."}
    Hazard:
      type: object
      properties:
        name: {type: string}
        kind: {type: string, enum: [obstacle, no-fly, no-spray]}
        height_m: {type: number, nullable: true, description: "An obstacle's, above its own ground."}
        label: {$ref: "#/components/schemas/Place"}
        rings: {type: array, items: {$ref: "#/components/schemas/Line"}, description: "To be filled by the even-odd rule."}
    Field:
      type: object
      properties:
        name: {type: string}
        crop_m2: {type: number}
        label: {$ref: "#/components/schemas/Place"}
        rings: {type: array, items: {$ref: "#/components/schemas/Line"}, description: "The outer ring, then the holes."}
    Imagery:
      type: object
      nullable: true
      properties:
        min_zoom: {type: integer}
        max_zoom: {type: integer}
        credit: {type: string}
    Plan:
      type: object
      properties:
        depot: {$ref: "#/components/schemas/Place"}
        sorties: {type: array, items: {$ref: "#/components/schemas/Sortie"}}
    Sortie:
      type: object
      properties:
        sortie: {type: integer}
        area_m2: {type: number}
        load_l: {type: number}
        flight_s: {type: number}
        spray: {type: array, items: {$ref: "#/components/schemas/Line"}}
        low: {type: array, items: {$ref: "#/components/schemas/Line"}, description: "Transfers at the work height."}
        high: {type: array, items: {$ref: "#/components/schemas/Line"}, description: "Transfers above it."}
        crossings: {type: array, items: {$ref: "#/components/schemas/Crossing"}, description: "In flying order."}
    Crossing:
      type: object
      properties:
        hazard: {type: integer, description: "An index into the job's hazards, from 0."}
        at: {$ref: "#/components/schemas/Place"}
        above_ground_m: {type: number, nullable: true, description: "The aircraft's least height on the way."}
        beside: {type: boolean, description: "It passes within the clearance of the hazard's side, but not over it."}
    Ground:
      type: object
      properties:
        patches: {type: array, items: {$ref: "#/components/schemas/Patch"}}
        off_target: {type: array, items: {$ref: "#/components/schemas/Line"}}
        track: {allOf: [{$ref: "#/components/schemas/Line"}], description: "Of the latest flight."}
        skipped: {type: array, items: {type: string}, description: "Names of fields."}
    Patch:
      type: object
      properties:
        ground: {type: string, enum: [left, sprayed, unconfirmed, accepted, gap, skipped]}
        field: {type: string}
        run: {type: integer, description: "From 1."}
        from_m: {type: number}
        to_m: {type: number}
        sortie: {type: integer, description: "The one that made it so, or 0."}
        path: {$ref: "#/components/schemas/Line"}
    Place:
      type: object
      properties:
        lat: {type: number}
        lon: {type: number}
    MaybePlace:
      type: object
      nullable: true
      properties:
        lat: {type: number}
        lon: {type: number}
    Line: {type: array, items: {type: array, items: {type: number}, minItems: 2, maxItems: 2, description: "Latitude, longitude."}}
    Level: {type: string, enum: [info, warning, alarm], description: A check at alarm forbids the launch.}
    Resume: {type: string, enum: [breakpoint, reorder]}
