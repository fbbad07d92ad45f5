image: "mission.map.png"
resolution: 5.0
origin: [-1.0, -1.0, 0.1]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
