# Three VDA 5050 vehicles in a workshop. docs/vda5050.md starts them, and paths.launch.py plays them.
site: workshop.yaml
timing: independent
drive: differential
radius: 0.25
margin: 0.1
tracking_tolerance: 0.15
robots:
  - name: ada
    vda5050: {manufacturer: acme, serial_number: "1"}
    waypoints: [charger_1, press, packing, charger_1]
  - name: bolt
    vda5050: {manufacturer: acme, serial_number: "2"}
    waypoints: [charger_2, lathe, press, charger_2]
  - name: cog
    vda5050: {manufacturer: acme, serial_number: "3"}
    waypoints: [charger_3, {place: store, dwell: 3}, charger_3]
