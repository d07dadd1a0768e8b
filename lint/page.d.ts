// The types that the page's modules share.

/** The elements of index.html, by id. */
interface Elements extends Record<
  'title' | 'trouble' | 'alarm' | 'sound' | 'pending' | 'tally' | 'rows' | 'empty' | 'find' | 'closer'
  | 'further' | 'fit' | 'unplaced' | 'casualty' | 'test-alarm' | 'share' | 'links', HTMLElement> {
  sought: HTMLInputElement;
  observer: HTMLInputElement;
  ground: SVGSVGElement;
}

/** One that is falsy is left out. */
type Child = Node | string | false | 0 | null | undefined;
type Children = Child | Child[];

/** A function listens for the event of its name. */
type Attributes = Record<
  string, string | number | false | null | undefined | (() => void) | Partial<CSSStyleDeclaration>>;

/** A finding that triage has not stored yet. */
interface Pending {
  body: Observation;
  words: string;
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
  [finding: `finding ${string}`]: Pending;
}

interface Store {
  key: string;
  setup: Setup | null;
  casualties: Map<string, Casualty>;
  contact: Contact | null;
  heardMs: number | null;
  frame: Partial<Frame>;
  refused: boolean;
  changed: () => void;
}
