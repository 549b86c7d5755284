# Both phases, and most keys of format 1.
netdesign: 1
name: stored
units: {traffic: Gbit/s, cost: kEUR, delay: ms, length: km}
nodes:
  - {id: NO, lon: 10.75, lat: 59.91}
  - {id: "007", lon: 18.07, lat: 59.33}
  - {id: Malmö, lon: 13.00, lat: 55.60}
  - {id: Town, lon: 11.97, lat: 57.71}
  - {id: Uplink, lon: 12.57, lat: 55.68, backbone: true, provides: {ports: 8}}
links:
  - {ends: [NO, "007"], capacity: [100, 50], weight: 10, pinned: true, delay: 2, interfaces: [et0, et1]}
  - {ends: ["007", Malmö], weight: 12, srlgs: [duct], components: {100G: {installed: 1, max: 3}}}
  - {ends: [Malmö, Uplink], length: 40}
  - {ends: [NO, Uplink], srlgs: [duct]}
  - {ends: [NO, Malmö]}
demands:
  - {from: Town, to: Uplink, volume: 20, max_hops: 3}
  - {from: NO, to: "007", volume: 30, max_delay_on_failure: 9}
  - {from: "007", to: Malmö, volume: 10}
  - {from: Malmö, to: NO, volume: 15}
matrices:
  - {name: night, demands: [{from: Uplink, to: "007", volume: 25}]}
hardware:
  resources: {ports: node, licences: global}
  components:
    100G: {at: link, capacity: 100, cost: 10, cost_per_length: 0.02, uses: {ports: 1}}
    card: {at: node, cost: 30, provides: {ports: 4}, uses: {licences: 1}}
    pack: {at: global, cost: 5, provides: {licences: 10}}
  budget: 1e3
routing: {mode: single-path, symmetric: true, max_weight: 1000}
failures: {links: all, nodes: [Malmö], srlgs: all}
load_groups:
  - {name: intact, states: normal, max: 0.7}
access:
  stages:
    small: {cost: 40, provides: {traffic: 100}}
  levels:
    - name: core
      sites: {NO: [small], "007": [small], Malmö: {small: {cost: 35}}}
      connect: {nearest: 2, cost: 1, cost_per_length: 0.05}
      open: {min: 3}
