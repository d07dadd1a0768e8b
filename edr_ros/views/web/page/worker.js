// Lets the page be reloaded out of range. Browsers allow this only over HTTPS, or on localhost.
/** @type {string[]} */
const FILES = [/* FILES */];
const CACHE = FILES[FILES.length - 1];
const PATIENCE_MS = 2000;

addEventListener('install', (event) => event.waitUntil((async () => {
  await (await caches.open(CACHE)).addAll(FILES.map((file) => new Request(file, {cache: 'reload'})));
  await skipWaiting();
})()));

addEventListener('activate', (event) => event.waitUntil((async () => {
  for (const name of await caches.keys()) if (name !== CACHE) await caches.delete(name);
  await clients.claim();
})()));

addEventListener('fetch', (event) => {
  if (new URL(event.request.url).pathname.includes('/api/')) return;
  event.respondWith((async () => {
    const cached = await caches.match(event.request);
    if (!cached) return fetch(event.request);
    if (event.request.mode !== 'navigate') return cached;
    /** @type {Promise<Response>} */
    const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, cached));
    return Promise.race([fetch(event.request).catch(() => cached), late]);
  })());
});
