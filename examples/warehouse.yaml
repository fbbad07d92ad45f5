# Six robots cross a warehouse. Its map is a Nav2 map, with aisles that fit one robot at a time.
map: warehouse_map.yaml
radius: 0.25
margin: 0.2
max_speed: 0.8
robots:
  - {name: ada,   waypoints: [[1.2, 2.5], [14.5, 5.0]]}
  - {name: bolt,  waypoints: [[1.2, 5.0], [14.5, 7.5]]}
  - {name: cog,   waypoints: [[1.2, 7.5], [14.5, 2.5]]}
  - {name: dash,  waypoints: [[14.5, 2.5], [1.2, 5.0]]}
  - {name: echo,  waypoints: [[14.5, 5.0], [1.2, 2.5]]}
  - {name: flint, waypoints: [[14.5, 7.5], [1.2, 7.5]]}
