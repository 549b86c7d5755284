# A metro ring with a shared switch, an edge router in overload, and a direction that is out of use.
netdesign: 1
name: metro
units: {traffic: Gbit/s}
nodes:
  - north
  - east
  - south
  - west
  - exchange
  - {id: edge, transit: false}
  - {id: switch, lan: true}
links:
  - {ends: [north, east], capacity: 100, weight: 10}
  - {ends: [east, south], capacity: 100, weight: 10}
  - {ends: [south, west], capacity: 100, weight: 10}
  - {ends: [west, north], capacity: 100, weight: 10}
  - {ends: [exchange, south], capacity: 100, weight: 30}
  - {ends: [exchange, east], capacity: 40, weight: [16777215, 10]}
  - {ends: [edge, north], capacity: 40, weight: 1}
  - {ends: [edge, south], capacity: 40, weight: 1}
  - {ends: [exchange, switch], capacity: 100, weight: [10, 0]}
  - {ends: [north, switch], capacity: 100, weight: [10, 0]}
  - {ends: [west, switch], capacity: 40, weight: [10, 0]}
demands:
  - {from: exchange, to: south, volume: 30}
  - {from: exchange, to: east, volume: 25}
  - {from: exchange, to: edge, volume: 15}
  - {from: north, to: south, volume: 30}
  - {from: west, to: exchange, volume: 20}
  - {from: east, to: exchange, volume: 20}
  - {from: edge, to: west, volume: 10}
routing: {mode: ecmp}
failures: {links: all}
