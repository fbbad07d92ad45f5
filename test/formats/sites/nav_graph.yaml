building_name: depot
doors:
  front: {endpoints: [[2, 1], [2, -1]], map: ground}
  hatch: {endpoints: [[5, 1], [5, -1]], map: loft}
levels:
  ground:
    lanes:
      - [0, 1, {door_name: front}]
      - [1, 0, {door_name: front}]
      - [1, 2, {is_bidirectional: false, speed_limit: 0.4, mutex: aisle}]
    vertices:
      - [0.0, 0.0, {name: gate}]
      - [4.0, 0.0, {name: ''}]
      - [4.0, -3.5, {name: dock, is_charger: true}]
lifts: {}
