# Small enough to check by hand. The least cost is 65.
#
# To survive any one failure each city needs two links, so the whole ring is built: 5 x 10.
# On the ring alone the two demands of 60 meet on three links in some failure. Each of these then needs a second
# 100G, which makes 80. The chord costs 15 and lets the weights keep the two apart in every state: 50 + 15 = 65.
netdesign: 1
name: five-node
units: {traffic: Gbit/s, cost: kEUR, delay: ms, length: km}

nodes:
  - {id: Hamburg, lon: 9.99, lat: 53.55}
  - {id: Berlin, lon: 13.40, lat: 52.52}
  - {id: Leipzig, lon: 12.37, lat: 51.34}
  - {id: Frankfurt, lon: 8.68, lat: 50.11}
  - {id: Cologne, lon: 6.96, lat: 50.94}

links:
  - {id: ham-ber, ends: [Hamburg, Berlin]}
  - {id: ber-lei, ends: [Berlin, Leipzig]}
  - {id: lei-fra, ends: [Leipzig, Frankfurt]}
  - {id: fra-cgn, ends: [Frankfurt, Cologne]}
  - {id: cgn-ham, ends: [Cologne, Hamburg]}
  - {id: ham-lei, ends: [Hamburg, Leipzig], components: {100G: {cost: 15}}}   # the chord

demands:
  - {from: Hamburg, to: Leipzig, volume: 60}
  - {from: Berlin, to: Frankfurt, volume: 60}
  - {from: Cologne, to: Hamburg, volume: 30}

hardware:
  components:
    100G: {at: link, capacity: 100, cost: 10}
