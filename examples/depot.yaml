# Twelve robots fetch from the racks of a depot. For endless errands, any waypoint is a station.
timing: independent
radius: 0.25
margin: 0.15
dwell: 1
workspace: {min: [0, 0], max: [19, 10]}
obstacles:
  - {type: box, min: [3.5, 1.5], max: [8.5, 2.5]}
  - {type: box, min: [10.5, 1.5], max: [15.5, 2.5]}
  - {type: box, min: [3.5, 4.5], max: [8.5, 5.5]}
  - {type: box, min: [10.5, 4.5], max: [15.5, 5.5]}
  - {type: box, min: [3.5, 7.5], max: [8.5, 8.5]}
  - {type: box, min: [10.5, 7.5], max: [15.5, 8.5]}
robots:
  - {name: ada,   waypoints: [[0, 0], [7, 9], [14, 4], [19, 6]]}
  - {name: bolt,  waypoints: [[0, 2], [12, 9], [14, 9], [19, 4]]}
  - {name: cog,   waypoints: [[0, 4], [12, 3], [14, 6], [19, 2]]}
  - {name: dash,  waypoints: [[0, 6], [5, 9], [7, 7], [19, 0]]}
  - {name: echo,  waypoints: [[0, 8], [7, 1], [7, 6], [19, 10]]}
  - {name: flint, waypoints: [[0, 10], [5, 1], [7, 3], [19, 8]]}
  - {name: gus,   waypoints: [[19, 0], [14, 3], [5, 3], [0, 6]]}
  - {name: hex,   waypoints: [[19, 2], [12, 7], [12, 1], [0, 4]]}
  - {name: ivy,   waypoints: [[19, 4], [14, 7], [12, 4], [0, 2]]}
  - {name: jet,   waypoints: [[19, 6], [12, 6], [5, 6], [0, 0]]}
  - {name: kit,   waypoints: [[19, 8], [7, 4], [5, 4], [0, 10]]}
  - {name: lux,   waypoints: [[19, 10], [14, 1], [5, 7], [0, 8]]}
