# For ros2 bag play --qos-profile-overrides-path, so that the nodes are sent every message.
/ecg: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/acceleration: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/observations: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/observations/accepted: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/observations/events: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
/observations/events/accepted: {reliability: reliable, durability: volatile, history: keep_last, depth: 5000}
