name: bundles
nodes: [A, B, C, D]
links:
  - {id: ab, ends: [A, B], capacity: 200, members: 2, weight: 10}
  - {id: ac, ends: [A, C], capacity: 160, members: 4, weight: 10}
  - {id: cb, ends: [C, B], capacity: 150, weight: 10}
  - {id: old, ends: [A, B], capacity: 100, weight: 65535, drained: true}
  - {id: bd, ends: [B, D], capacity: 100, weight: 10}
demands:
  - {from: A, to: B, volume: 90}
  - {from: C, to: D, volume: 20}
failures: {nodes: [B], links: [bd], members: all}
