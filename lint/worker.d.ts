// TypeScript knows the globals of any worker. These are those of a service worker.
declare const clients: Clients;
declare function skipWaiting(): Promise<void>;
declare function addEventListener<Name extends keyof ServiceWorkerGlobalScopeEventMap>(
  name: Name, listener: (event: ServiceWorkerGlobalScopeEventMap[Name]) => void): void;
