# Three robots pick from two racks and take turns at one packing station, each on its own clock.
timing: independent
radius: 0.25
margin: 0.2
workspace: {min: [0, 0], max: [9, 6]}
obstacles:
  - {type: box, min: [2, 1.4], max: [6, 2]}
  - {type: box, min: [2, 4], max: [6, 4.6]}
robots:
  - name: ada
    priority: 3  # an express order
    waypoints:
      - [0.5, 3]
      - {position: [4, 3.4], dwell: 1}
      - {position: [8, 3], dwell: 2}  # the packing station
      - [8.5, 5.5]
  - name: bolt
    waypoints:
      - [0.5, 0.5]
      - {position: [3, 0.8], dwell: 1}
      - {position: [7, 1], tolerance: 0.4}  # a scanner, which is passed at speed
      - {position: [8, 3], dwell: 2}
      - [8.5, 0.5]
  - name: cog
    waypoints:
      - [0.5, 5.5]
      - {position: [3, 5.2], dwell: 1}
      - {position: [5, 5.2], dwell: 1}
      - {position: [8, 3], dwell: 2}
      - [7, 5.5]
  - name: dash  # idle in the middle aisle: it may make way, and returns
    waypoints: [[5.5, 3]]
