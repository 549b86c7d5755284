netdesign: 1
name: dual-homing
nodes: [a, b, c, x, y, z]
links:
  - {ends: [x, y]}
  - {ends: [x, z]}
  - {ends: [y, z]}
demands:
  - {from: a, to: b, volume: 25}
  - {from: a, to: c, volume: 5}
hardware:
  components:
    line: {at: link, capacity: 10, cost: 1}
failures: {nodes: all}
access:
  stages:
    hub: {cost: 10, provides: {traffic: 60}}
  levels:
    - name: core
      homing: 2
      sites: {x: [hub], y: [hub], z: [hub]}
      connections:
        - {from: a, to: x, cost: 1}
        - {from: a, to: y, cost: 2}
        - {from: b, to: x, cost: 1}
        - {from: b, to: z, cost: 2}
        - {from: c, to: y, cost: 1}
        - {from: c, to: z, cost: 2}
      today: {parents: {a: x}, backups: {a: y}}
