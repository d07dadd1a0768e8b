# The topics that are recorded, for ros2 bag record --qos-profile-overrides-path. Left to itself, the
# recorder copies the QoS of the first publisher that it finds, with a short queue, and misses
# best-effort patches that join. With a depth above 5000, Fast DDS would drop the newest messages.
/ecg: {reliability: best_effort, durability: volatile, history: keep_last, depth: 5000}
/acceleration: {reliability: best_effort, durability: volatile, history: keep_last, depth: 5000}
/observations: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/observations/accepted: {reliability: reliable, durability: transient_local, history: keep_last, depth: 5000}
/observations/events/accepted: {reliability: reliable, durability: transient_local, history: keep_last, depth: 5000}
/breathing_rate: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/breathing_rate/detail: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/breathing_rate/backlog: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/triage: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/triage/detail: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/triage/state: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/triage/incident: {reliability: reliable, durability: volatile, history: keep_last, depth: 100}
