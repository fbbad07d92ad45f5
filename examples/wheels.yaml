# Four differential drives cross a junction, and end facing the way they came. Ada cannot reverse.
drive: differential
max_turn_rate: 1.5
robots:
  - name: ada
    reversing: forbidden
    waypoints: [{position: [-2, 0], yaw: 0}, {position: [2, 0], yaw: 3.1416}]
  - {name: bolt, waypoints: [{position: [2, 0], yaw: 1.5708}, {position: [-2, 0], yaw: 0}]}
  - {name: cog,  waypoints: [{position: [0, -2], yaw: 1.5708}, {position: [0, 2], yaw: -1.5708}]}
  - {name: dash, waypoints: [{position: [0, 2], yaw: 0}, {position: [0, -2], yaw: 1.5708}]}
