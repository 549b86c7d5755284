netdesign: 1
name: twins
units: {traffic: Gbit/s}
nodes:
  - {id: mad1, pop: MAD, lon: -3.9, lat: 40.1}
  - {id: mad2, pop: MAD, lon: -3.7, lat: 40.7}
  - {id: bcn1, pop: BCN, lon: 2.0, lat: 41.1}
  - {id: bcn2, pop: BCN, lon: 2.2, lat: 41.7}
  - {id: zaz, failover: [bcn2], lon: -0.9, lat: 42.0}
links:
  - {ends: [mad1, mad2], capacity: 200, weight: 1}
  - {ends: [bcn1, bcn2], capacity: 200, weight: 2}
  - {ends: [mad1, bcn1], capacity: 100, weight: 10}
  - {ends: [mad2, bcn2], capacity: 100, weight: 11}
  - {ends: [mad2, zaz], capacity: 100, weight: 20}
  - {ends: [zaz, bcn2], capacity: 100, weight: 27}
demands:
  - {from: mad1, to: bcn1, volume: 65}
  - {from: mad2, to: bcn2, volume: 50}
  - {from: mad1, to: zaz, volume: 15, from_failover: []}
failures: {nodes: all, pops: all, maintenance: [mad2-zaz], failover: pop}
