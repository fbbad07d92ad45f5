# A site with a one-way loop, and four chargers on stubs. The store is at the end of a two-way spur,
# behind a door, and a slow lane cuts across the loop.
places:
  south_west: [0, 0]
  south_1: [2, 0]
  south_2: [4, 0]
  south: [6, 0]
  south_3: [8, 0]
  south_4: [10, 0]
  south_east: [12, 0]
  east: [12, 3]
  north_east: [12, 6]
  north: [6, 6]
  north_west: [0, 6]
  west: [0, 3]
  charger_1: {position: [2, -2], kind: charger}
  charger_2: {position: [4, -2], kind: charger}
  charger_3: {position: [8, -2], kind: charger}
  charger_4: {position: [10, -2], kind: charger}
  store: {position: [17, 3], kind: station}
  lathe: {position: [12, 8], kind: station}
  press: {position: [6, 8], kind: station}
  packing: {position: [-2, 3], kind: station}
lanes:
  - {from: south_west, to: south_1, one_way: true}
  - {from: south_1, to: south_2, one_way: true}
  - {from: south_2, to: south, one_way: true}
  - {from: south, to: south_3, one_way: true}
  - {from: south_3, to: south_4, one_way: true}
  - {from: south_4, to: south_east, one_way: true}
  - {from: south_east, to: east, one_way: true}
  - {from: east, to: north_east, one_way: true}
  - {from: north_east, to: north, one_way: true}
  - {from: north, to: north_west, one_way: true}
  - {from: north_west, to: west, one_way: true}
  - {from: west, to: south_west, one_way: true}
  - {from: south, to: north, max_speed: 0.4}
  - {from: east, to: store}
  - {from: north_east, to: lathe}
  - {from: north, to: press}
  - {from: west, to: packing}
  - {from: south_1, to: charger_1}
  - {from: south_2, to: charger_2}
  - {from: south_3, to: charger_3}
  - {from: south_4, to: charger_4}
zones:
  store_door: {polygon: [[14, 2], [15, 2], [15, 4], [14, 4]], capacity: 1}
