places:
  gate: [0, 0]
  rack: [8, 0]
  dock: {position: [8, 3.5], yaw: 1.57, kind: charger}
lanes:
  - {from: gate, to: rack}
  - {from: rack, to: dock, max_speed: 0.3, speed_percent: 50}
  - {from: dock, to: gate, one_way: true, via: [[0, 3.5]]}
zones:
  fire_door: {polygon: [[3, -1], [4, -1], [4, 1], [3, 1]], capacity: 1}
drawn_walls:
  - [[1, 1.5], [7, 1.5]]
