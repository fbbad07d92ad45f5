# Four robots serve a workshop. Each charges on a stub of its own.
site: workshop.yaml
timing: independent
drive: differential
radius: 0.25
margin: 0.1
max_turn_rate: 1.5
dwell: 1
robots:
  - {name: ada,  home: charger_1, waypoints: [charger_1, press, packing, charger_1]}
  - {name: bolt, home: charger_2, waypoints: [charger_2, lathe, press, charger_2]}
  - {name: cog,  home: charger_3, waypoints: [charger_3, {place: store, dwell: 3}, charger_3]}
  - {name: dash, home: charger_4, waypoints: [charger_4, {place: store, dwell: 3}, packing, charger_4]}
