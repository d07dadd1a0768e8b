// The JSON of the routes below /api, as edr_ros/views/web/ writes and reads it.

type Colour = 'red' | 'unknown' | 'yellow' | 'green' | 'black';
type Category = Colour | 'expectant';
type Protocol = 'start' | 'jumpstart' | 'mitt';
type Role = 'report' | 'view';

// records.py

interface Position {
  x: number;
  y: number;
  z: number;
  frame_id: string;
  latitude?: number;
  longitude?: number;
}

interface Casualty {
  casualty_id: string;
  name: string;
  colour: Colour;
  word: string;
  provisional: boolean;
  needs_attention: boolean;
  attention: 'urgent' | 'check' | 'technical' | null;
  mark: string;
  reason: string;
  unchecked: string[];
  child: boolean;
  traits: string;
  colour_since_s: number;
  rank: [discharged: boolean, ...urgency: number[]];
  has_patch: boolean;
  stale: boolean;
  reading_s: number | null;
  status: string | null;
  breaths_per_minute: number | null;
  breaths_range_per_minute?: [low: number, high: number] | null;
  beats_per_minute: number | null;
  heart_events: string[];
  last_breaths_per_minute: number | null;
  last_breaths_s: number | null;
  position: Position | null;
  discharged: boolean;
  override_colour: Colour | null;
  counted_per_minute: number | null;
  found: string;
  alarm_s: number | null;
  alarms: Alarm[];
  protocol: Protocol;
  expectant: boolean;
  local: boolean;
  description: string;
  counted_beats_per_minute: number | null;
  treatments: {treatment: string, time_s: number}[];
  tourniquet_s: number | null;
  claim: {by: string, until_s: number} | null;
  departure: (Departure & {time_s: number}) | null;
  recheck_s: number | null;
  sensors: string[];
  merged_ids: string[];
  leave_rank: (number | boolean)[] | null;
}

interface Departure {
  vehicle: string;
  destination: string;
}

interface Incident {
  incident_id: string;
  name: string;
  exercise: boolean;
  closed: boolean;
  local: boolean;  // from a robot that has lost the post
  protocol: 'start' | 'mitt';
}

/** An id that is nobody. */
interface Unlisted {
  same_as: string | null;
  sensors: string[];
}

interface Alarm {
  alarm_id: string;
  cause: string;
  words: string;
  onset_s: number;
  sounding: boolean;
  reported: boolean;
  silenced_s: number | null;
  silenced_by: string;
}

// scene.py

interface Trend {
  time_s: number[];
  breaths_per_minute: (number | null)[];
  beats_per_minute: (number | null)[];
}

type HistoryEntry = {time_s: number, text: string} & (
  {colour: Colour} | {colour?: undefined, observer: string, observation_id: string, withdrawn: boolean});

interface Details {
  casualty: Casualty | null;
  trend: Trend;
  history: HistoryEntry[];
}

interface Ecg {
  live: boolean;
  lead_off: boolean;
  sample_rate_hz: number;
  least_span_mv: number;
  millivolts: (number | null)[];
}

// event_stream.py

interface Frame {
  now_s: number;
  steady_s: number;
  triage_silent_s: number | null;
  triage_heard: boolean;
  robots: (Position & {name: string, yaw_rad: number})[];
  problems: string[];
}

interface StreamEvent extends Frame {
  incident: Incident;
  unlisted?: Record<string, Unlisted>;
  casualties?: Casualty[];  // in a snapshot
  changes?: Record<string, Partial<Casualty>>;  // otherwise, by id. A new casualty comes whole.
}

// reports.py

interface Findings {
  walking?: boolean;
  breathing?: boolean;
  airway_opened?: boolean;
  rescue_breaths?: boolean;
  pulse?: boolean;
  child?: boolean;
  mental_status?: 'obeys' | 'responds' | 'inappropriate' | 'unresponsive';
  capillary_refill_s?: number;
  breaths_per_minute?: number;
  rate_estimated?: boolean;
  bleeding?: boolean;
  infant?: boolean;
  beats_per_minute?: number;
  pulse_estimated?: boolean;
  spo2_percent?: number;
}

interface Reported extends Findings {
  note?: string;
  override_colour?: Colour;
  reassessed?: boolean;
  discharge?: boolean;
  here?: boolean;
  withdraws?: string;
  override_reason?: string;
  end_override?: boolean;
  returned?: boolean;
  silences?: string[];
  robot?: string;
  position?: Position;
  expectant?: boolean;
  treatment?: string;
  description?: string;
  patch?: string;
  patch_off?: string;
  same_as?: string;
  claim?: boolean;
  departure?: Departure;
  incident?: {name?: string, exercise?: boolean, closed?: boolean};
}

interface Observation extends Reported {
  casualty_id: string;
  observation_id: string;
  observer?: string;
  time_s: number | null;
  age_s?: number;
  incident_id?: string;
}

// routes.py

interface Question {
  text: string;
  answers: Answer[];
}

interface Answer {
  label: string;
  short: string;
  findings: Findings;
  then: Question | null;
  colour: Colour | null;
  by_patch: 'breaths_per_minute' | 'beats_per_minute' | null;
}

interface ColourSymbol {
  meaning: string;
  fill: number[];
  ink: number[];
  outline: [x: number, y: number][];
}

interface Setup {
  version: string;
  title: string;
  questions: Record<Incident['protocol'], Question>;
  symbols: Record<Colour, ColourSymbol>;
  limits: Record<Protocol, number[]>;
  treatments: Record<string, string>;
  utc_offset_s: number;
  role: Role;
}

interface Receipt {
  observation_id: string;
  stored: boolean;
  error?: undefined;
}

/** What each route answers when all is well. */
interface Replies {
  setup: Setup;
  casualty: Details;
  ecg: Ecg;
  links: {[role in Role]?: {url: string, size: number, path: string}};
  observations: Receipt;
}

/** What is posted to a route. */
type Posted<Route> = Route extends 'observations' ? Observation : never;

/** The status 0 is the page's own, for no answer. */
type Reply<Route extends keyof Replies> =
  | {status: 200, data: Replies[Route]}
  | {status: 202, data: Route extends 'observations' ? Receipt : never}
  | {status: 0 | 400 | 401 | 403 | 404 | 408 | 409 | 413 | 415 | 429 | 500 | 501 | 503, data: {error: string}};
