# A pixel of the ground floor is 0.1 m. The loft is drawn twice as fine, turned, and shifted.
name: depot
coordinate_system: reference_image
levels:
  ground:
    elevation: 0
    vertices:
      - [0, 0, 0, gate]
      - [40, 0, 0, ""]
      - [80, 0, 0, rack, {pickup_dispenser: [1, arm]}]
      - [80, 30, 0, dock, {is_charger: [4, true], is_parking_spot: [4, true]}]
      - [0, 30, 0, bay, {is_charger: [4, false], is_parking_spot: [4, true]}]
      - [20, -10, 0, ""]
      - [20, 10, 0, ""]
      - [120, 0, 0, cabin]
    lanes:
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 0], orientation: [1, ""], speed_limit: [3, 0]}]
      - [1, 2, {bidirectional: [4, true], graph_idx: [2, 0], mutex: [1, aisle]}]
      - [2, 3, {bidirectional: [4, false], graph_idx: [2, 0], speed_limit: [3, 0.4]}]
      - [3, 4, {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [2, 7, {bidirectional: [4, true], graph_idx: [2, 1]}]
    doors:
      - [5, 6, {name: [1, front], type: [1, sliding]}]
    walls:
      - [4, 6, {}]
    measurements:
      - [0, 1, {distance: [3, 3.6]}]
      - [0, 2, {distance: [3, 8.8]}]
    fiducials:
      - [0, 0, a]
      - [100, 0, b]
      - [0, 50, c]
  loft:
    elevation: 4
    vertices:
      - [500, 300, 0, stairs]
      - [440, 460, 0, store]
      - [500, 540, 0, cabin]
    lanes:
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [1, 2, {bidirectional: [4, true], graph_idx: [2, 0]}]
    fiducials:
      - [500, 500, b]
      - [500, 300, a]
      - [400, 300, c]
      - [7, 7, only_here]
lifts:
  goods: {x: 120, y: 0, yaw: 0, width: 2, depth: 2, reference_floor_name: ground, lowest_floor: ground, highest_floor: loft}
