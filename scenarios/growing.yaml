# A small network in service, whose traffic is about to outgrow it. The cities are real; all figures are made up.
netdesign: 1
name: growing
units: {traffic: Gbit/s, cost: kEUR, length: km}

nodes:
  - {id: Zurich, lon: 8.54, lat: 47.37}
  - {id: Basel, lon: 7.59, lat: 47.56}
  - {id: Bern, lon: 7.45, lat: 46.95}
  - {id: Lugano, lon: 8.95, lat: 46.00}

links:
  - {id: zrh-bsl, ends: [Zurich, Basel], capacity: 100, weight: 10, length: 85}
  - {id: bsl-brn, ends: [Basel, Bern], capacity: 100, weight: 10, length: 95}
  - {id: brn-lug, ends: [Bern, Lugano], capacity: 100, weight: 25, length: 240}
  - {id: lug-zrh, ends: [Lugano, Zurich], capacity: 100, weight: 20, length: 205}

demands:
  - {from: Zurich, to: Bern, volume: 45}
  - {from: Zurich, to: Basel, volume: 35}
  - {from: Zurich, to: Lugano, volume: 15}
  - {from: Basel, to: Bern, volume: 10}

hardware:
  components:
    100G: {at: link, capacity: 100, cost: 18, cost_per_length: 0.03}
    400G: {at: link, capacity: 400, cost: 30, cost_per_length: 0.04}

routing: {mode: single-path}
failures: {links: all}
