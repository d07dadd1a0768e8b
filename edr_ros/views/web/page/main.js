// Starts the page, and shows the view that its address asks for.
import {startAlarm} from './alarm.js';
import {showCasualty} from './casualty.js';
import {byId, linkTo} from './dom.js';
import {showEvacuation, startEvacuation} from './evacuation.js';
import {showFinder, startFinder} from './finder.js';
import {showHeader} from './header.js';
import {awaitingSensor} from './identity.js';
import {takeKeyFromLink} from './keys.js';
import {stayConnected} from './link.js';
import {showAdding, showList, startList} from './list.js';
import {showMap, startMap} from './map.js';
import {showMore, startMore} from './more.js';
import {keepSending, pending} from './outbox.js';
import {startGuard} from './press.js';
import {startSound} from './sound.js';
import {casualtyFor, keep, mayReport, save, sensorNamed, store} from './store.js';

const TICK_MS = 250;
const SAVE_MS = 5000;
const VIEWS = ['list', 'map', 'evacuation', 'more', 'add'];
let scheduled = false;

/** @returns {Route} */
function route() {
  const given = new URLSearchParams(location.hash.slice(1));
  const typed = given.get('id');
  // A sensor's tag stands for the sensor, even if its id was once merged into a wearer's.
  const isSensorTag = typed && !given.has('listed') && sensorNamed(typed);
  const id = isSensorTag || (typed ? casualtyFor(typed)?.casualty_id ?? typed : null);
  return {view: id ? 'casualty' : VIEWS.find((each) => given.has(each)) ?? 'list', id,
    isScanned: !given.has('listed'), isLeaving: given.has('leaving'), sensorId: given.get('sensor'), placing: given.get('place')};
}

// A tag's link has only an id. The page's own links say that they are from a list.
function arrive() {
  takeKeyFromLink();
  const given = new URLSearchParams(location.hash.slice(1));
  const scannedId = !given.has('listed') && given.get('id');
  const wearerId = scannedId && awaitingSensor(scannedId);
  if (wearerId) {
    showCasualty({...route(), id: null}, []);
    history.replaceState(null, '', `${linkTo(wearerId)}&sensor=${encodeURIComponent(scannedId)}`);
  }
  keep('awaitsSensor', null);
  show();
  if (route().view === 'add') byId('new-id').focus();
}

function show() {
  scheduled = false;
  const wanted = route();
  const findings = pending();
  document.body.dataset.view = wanted.view;
  for (const link of document.querySelectorAll('nav a')) {
    link.toggleAttribute('aria-current', link.getAttribute('href') === `#${wanted.view}`);
  }
  showHeader();
  byId('naming').hidden = store.observer !== null || !mayReport() || wanted.view === 'more';
  if (wanted.view === 'more') showMore(findings);
  if (!store.setup) return;
  showFinder();
  if (byId('list').offsetParent || !store.casualties.size) showList(wanted.id, findings);
  if (byId('evacuation').offsetParent || !store.casualties.size) showEvacuation(findings);
  if (wanted.view === 'add') showAdding();
  showMap(wanted);
  showCasualty(wanted, findings);
}

store.changed = () => {
  if (!scheduled) setTimeout(show);
  scheduled = true;
};
for (const start of [startSound, startGuard, startAlarm, startFinder, startList, startMap, startEvacuation, startMore]) start();
addEventListener('hashchange', arrive);
addEventListener('pagehide', save);
document.addEventListener('visibilitychange', () => (document.hidden ? save() : show()));
setInterval(store.changed, TICK_MS);
setInterval(save, SAVE_MS);
arrive();
stayConnected();
keepSending();
navigator.serviceWorker?.register('worker.js').catch(() => {});
