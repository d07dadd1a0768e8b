// The types that the page's modules share.

/** The elements of index.html, by id. */
interface Elements extends Record<
  'status' | 'title' | 'pending' | 'alarm' | 'alarmed' | 'silence' | 'trouble' | 'sound' | 'calm' | 'add'
  | 'tally' | 'hidden' | 'list' | 'rows' | 'empty' | 'chooser' | 'unplaced' | 'closer' | 'further' | 'fit'
  | 'casualty' | 'like' | 'add-go' | 'evacuation' | 'more', HTMLElement>,
  Record<'sought' | 'new-id' | 'name', HTMLInputElement>,
  Record<'find' | 'add-form' | 'naming', HTMLFormElement> {
  ground: SVGSVGElement;
}

/** One that is falsy is left out. */
type Child = Node | string | false | 0 | null | undefined;
type Children = Child | Child[];

/** A function listens for the event of its name. */
type Attributes = Record<string, string | number | boolean | null | undefined | (() => void)>;

type Filter = Category | 'flagged';
type Theme = 'auto' | 'day' | 'night';

/** What the page's address asks for. */
interface Route {
  view: string;
  id: string | null;
  isScanned: boolean;
  isLeaving: boolean;
  sensorId: string | null;
  placing: string | null;
}

/** Only Safari has it. */
interface Navigator {
  audioSession?: {type: string};
}

/** A finding that this phone has sent, with the colour that it gives by itself. */
interface Sent {
  body: Observation;
  words: string;
  colour?: Colour | null;
}

/** A finding that triage has not stored yet. */
interface Pending extends Sent {
  dateMs: number;
  order: number;
  refusal?: string;
}

/** The server's time at the last event, and the phone's own. */
interface Contact {
  time_s: number;
  dateMs: number;
}

/** What is in the browser's storage, by name. */
interface Kept {
  key: string;
  setup: Setup;
  casualties: Casualty[];
  contact: Contact;
  observer: string;
  muted: string[];
  offered: string;
  incident: Incident;
  theme: Theme;
  own: [id: string, time_s: number][];
  drafts: [id: string, text: string][];
  awaitsSensor: {id: string, dateMs: number};
  [finding: `finding ${string}`]: Pending;
}

interface Store {
  key: string;
  setup: Setup | null;
  casualties: Map<string, Casualty>;
  contact: Contact | null;
  heardMs: number | null;
  frame: Partial<Frame>;
  remembered: Set<string>;
  unlisted: Map<string, Unlisted>;
  incident: Incident | null;
  refusal: number;
  keyNews: string;
  observer: string | null;
  heard: () => void;
  changed: () => void;
}
