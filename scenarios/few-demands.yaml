# Given capacities, no failures and five demands with delay limits: a case that every method supports.
netdesign: 1
name: few-demands
units: {traffic: Gbit/s, delay: ms}
failures: none
routing: {symmetric: false}

nodes: [A, B, C, D, E, F, G, H]

links:
  - {ends: [A, B], capacity: 100, delay: 2}
  - {ends: [B, C], capacity: 100, delay: 2}
  - {ends: [C, D], capacity: 100, delay: 3}
  - {ends: [E, F], capacity: 100, delay: 3}
  - {ends: [F, G], capacity: 100, delay: 3}
  - {ends: [G, H], capacity: 100, delay: 2}
  - {ends: [A, E], capacity: 100, delay: 1}
  - {ends: [B, F], capacity: 40, delay: 1}
  - {ends: [C, G], capacity: 40, delay: 1}
  - {ends: [D, H], capacity: 100, delay: 1}

demands:
  - {from: A, to: D, volume: 45, max_delay: 9}
  - {from: B, to: H, volume: 30, max_delay: 10}
  - {from: E, to: C, volume: 25, max_delay: 8}
  - {from: F, to: D, volume: 20, max_delay: 7}
  - {from: H, to: A, volume: 50}
