# New weights for a network that is in service, judged by the four load groups of Bley and Koch: national and gateway
# links, each intact and in failures. Today's weights are the lengths in km. The cities are real; the traffic is made up.
netdesign: 1
name: replanning
units: {traffic: Gbit/s, delay: ms, length: km}

nodes:
  - {id: Hamburg, lon: 9.99, lat: 53.55}
  - {id: Berlin, lon: 13.40, lat: 52.52}
  - {id: Hanover, lon: 9.74, lat: 52.37}
  - {id: Leipzig, lon: 12.37, lat: 51.34}
  - {id: Cologne, lon: 6.96, lat: 50.94}
  - {id: Frankfurt, lon: 8.68, lat: 50.11}
  - {id: Stuttgart, lon: 9.18, lat: 48.78}
  - {id: Munich, lon: 11.58, lat: 48.14}
  - {id: Uplink, lon: 4.90, lat: 52.37}

links:
  - {id: up-ham, ends: [Uplink, Hamburg], capacity: 200, weight: 367}
  - {id: up-fra, ends: [Uplink, Frankfurt], capacity: 200, weight: 364}
  - {id: ham-ber, ends: [Hamburg, Berlin], capacity: 100, weight: 255}
  - {id: ham-haj, ends: [Hamburg, Hanover], capacity: 100, weight: 133}
  - {id: ham-cgn, ends: [Hamburg, Cologne], capacity: 100, weight: 357}
  - {id: ber-haj, ends: [Berlin, Hanover], capacity: 100, weight: 249}
  - {id: ber-lei, ends: [Berlin, Leipzig], capacity: 100, weight: 149}
  - {id: haj-fra, ends: [Hanover, Frankfurt], capacity: 100, weight: 262}
  - {id: haj-lei, ends: [Hanover, Leipzig], capacity: 100, weight: 214}
  - {id: cgn-fra, ends: [Cologne, Frankfurt], capacity: 100, weight: 152}
  - {id: cgn-str, ends: [Cologne, Stuttgart], capacity: 100, weight: 288}
  - {id: lei-fra, ends: [Leipzig, Frankfurt], capacity: 100, weight: 293}
  - {id: lei-muc, ends: [Leipzig, Munich], capacity: 100, weight: 360}
  - {id: fra-str, ends: [Frankfurt, Stuttgart], capacity: 100, weight: 153}
  - {id: str-muc, ends: [Stuttgart, Munich], capacity: 100, weight: 191}

demands:
  - {from: Uplink, to: Berlin, volume: 42}
  - {from: Uplink, to: Hamburg, volume: 22}
  - {from: Uplink, to: Munich, volume: 30}
  - {from: Uplink, to: Cologne, volume: 26}
  - {from: Uplink, to: Stuttgart, volume: 18}
  - {from: Uplink, to: Leipzig, volume: 14}
  - {from: Uplink, to: Hanover, volume: 10}
  - {from: Berlin, to: Uplink, volume: 20}
  - {from: Munich, to: Uplink, volume: 16}
  - {from: Berlin, to: Munich, volume: 24}
  - {from: Berlin, to: Cologne, volume: 21}
  - {from: Berlin, to: Frankfurt, volume: 17}
  - {from: Hamburg, to: Berlin, volume: 25}
  - {from: Hamburg, to: Munich, volume: 15}
  - {from: Hamburg, to: Stuttgart, volume: 11}
  - {from: Cologne, to: Munich, volume: 19}
  - {from: Cologne, to: Berlin, volume: 18}
  - {from: Frankfurt, to: Stuttgart, volume: 23}
  - {from: Frankfurt, to: Leipzig, volume: 12}
  - {from: Munich, to: Hamburg, volume: 13}
  - {from: Stuttgart, to: Hanover, volume: 9}

routing: {mode: single-path, symmetric: true, max_hops: 4}
failures: {links: all, nodes: all}
objective: utilization

# A link belongs to the first group that matches it. The gateways fill up whatever the weights are, so they count less.
load_groups:
  - {name: gateway intact, links: [up-ham, up-fra], states: normal, weight: 0.2}
  - {name: gateway degraded, links: [up-ham, up-fra], states: failures, weight: 0.1}
  - {name: national intact, states: normal, weight: 0.4}
  - {name: national degraded, states: failures, weight: 0.3}
