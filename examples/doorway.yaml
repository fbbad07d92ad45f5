# Two teams trade sides through one door. The README's animation is made from this.
workspace: {min: [-6, -2.5], max: [6, 2.5]}
obstacles:
  - {type: box, min: [-0.2, 0.8], max: [0.2, 2.8]}
  - {type: box, min: [-0.2, -2.8], max: [0.2, -0.8]}
robots:
  - {name: a, waypoints: [[-5, -1.5], [4, -1.5]]}
  - {name: b, waypoints: [[-5, -0.5], [4, -0.5]]}
  - {name: c, waypoints: [[-5, 0.5], [4, 0.5]]}
  - {name: d, waypoints: [[-5, 1.5], [4, 1.5]]}
  - {name: e, waypoints: [[-4, -1.5], [5, -1.5]]}
  - {name: f, waypoints: [[-4, -0.5], [5, -0.5]]}
  - {name: g, waypoints: [[-4, 0.5], [5, 0.5]]}
  - {name: h, waypoints: [[-4, 1.5], [5, 1.5]]}
  - {name: i, waypoints: [[4, -1.5], [-5, -1.5]]}
  - {name: j, waypoints: [[4, -0.5], [-5, -0.5]]}
  - {name: k, waypoints: [[4, 0.5], [-5, 0.5]]}
  - {name: l, waypoints: [[4, 1.5], [-5, 1.5]]}
  - {name: m, waypoints: [[5, -1.5], [-4, -1.5]]}
  - {name: n, waypoints: [[5, -0.5], [-4, -0.5]]}
  - {name: o, waypoints: [[5, 0.5], [-4, 0.5]]}
  - {name: p, waypoints: [[5, 1.5], [-4, 1.5]]}
