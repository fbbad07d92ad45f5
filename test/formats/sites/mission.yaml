timing: independent
lane_tolerance: 0.2
site: {file: depot.building.yaml, level: ground, graph: 0}
speed_mask: slow.yaml
places:
  spur: {position: [0, 4.5], yaw: 1.5, kind: station}
  gate: {kind: parking}
lanes:
  - {from: gate, to: spur, via: [[-1, 2]], speed_percent: 50}
  - {from: spur, to: rack, one_way: true, barred: it is being painted}
zones:
  front: {max_speed: 0.2}
  pit: {polygon: [[5, 5], [6, 5], [6, 6]], closed: true}
drawn_walls:
  - [[9, 9], [9, 12]]
robots:
  - {name: ada, home: dock, waypoints: [gate, {place: spur, dwell: 5}, [6, 0], dock]}
  - {name: bolt, waypoints: [bay]}
