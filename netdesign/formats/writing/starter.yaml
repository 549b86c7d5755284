# A starter scenario. Put in your own sites, links, traffic and prices, then:
#   netdesign validate FILE
#   netdesign plan backbone FILE
netdesign: 1
name: starter
units: {traffic: Gbit/s, cost: kEUR, delay: ms, length: km}

# Sites. Coordinates give the links their lengths, and the report its map.
nodes:
  - {id: Amsterdam, lon: 4.90, lat: 52.37}
  - {id: Brussels, lon: 4.35, lat: 50.85}
  - {id: Frankfurt, lon: 8.68, lat: 50.11}
  - {id: London, lon: -0.13, lat: 51.51}
  - {id: Paris, lon: 2.35, lat: 48.86}

# Links that exist (with a capacity) or could be built. A table works too:  links: links.csv
links:
  - {ends: [Amsterdam, Frankfurt], capacity: 100}
  - {ends: [Amsterdam, London]}
  - {ends: [Amsterdam, Brussels]}
  - {ends: [Brussels, Frankfurt]}
  - {ends: [Brussels, Paris]}
  - {ends: [Frankfurt, Paris]}
  - {ends: [London, Brussels], srlgs: [channel-tunnel]}  # the links of one shared-risk group fail together
  - {ends: [London, Paris], srlgs: [channel-tunnel]}

# Traffic, in one direction each. A table or a square matrix works too:  demands: demands.csv
demands:
  - {from: London, to: Frankfurt, volume: 80}
  - {from: Frankfurt, to: London, volume: 60}
  - {from: Amsterdam, to: Paris, volume: 45, max_hops: 2}
  - {from: Paris, to: Amsterdam, volume: 35}
  - {from: Brussels, to: London, volume: 20}
  - {from: Frankfurt, to: Brussels, volume: 2500 Mbit/s}

# What can be bought. A wavelength takes a port at each end, and ports come on cards.
hardware:
  resources: {ports: node}
  components:
    100G: {at: link, capacity: 100, cost: 10, cost_per_length: 0.02, uses: {ports: 1}}
    400G: {at: link, capacity: 400, cost: 28, cost_per_length: 0.04, uses: {ports: 1}}
    card: {at: node, cost: 15, provides: {ports: 4}}

# single-path gives each demand exactly one shortest path; ecmp splits it over equal ones.
routing: {mode: single-path, symmetric: true}

# What the design must survive, one at a time: all, none or a list of ids.
failures: {links: all, nodes: all, srlgs: all}

# cost, or utilization to make the most of the capacity in place.
objective: cost

# Keep 30% spare while nothing has failed.
load_groups:
  - {name: intact, states: normal, max: 0.7}
  - {name: degraded, states: failures, max: 1}
