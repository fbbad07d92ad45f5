# Two robots trade places, and then move on side by side.
radius: 0.25
robots:
  - {name: ada,  waypoints: [[0, 0], [4, 0], [4, 4]]}
  - {name: bolt, waypoints: [[4, 0], [0, 0], [0, 4]], max_speed: 0.5}
