# A national research network in two phases, in the manner of Germany's G-WiN. The cities are real; prices and
# traffic are made up. Traffic between two cities is proportional to the product of their populations.
netdesign: 1
name: national
units: {traffic: Gbit/s, cost: kEUR, delay: ms, length: km}

nodes:
  - {id: Berlin, lon: 13.40, lat: 52.52}
  - {id: Hamburg, lon: 9.99, lat: 53.55}
  - {id: Munich, lon: 11.58, lat: 48.14}
  - {id: Cologne, lon: 6.96, lat: 50.94}
  - {id: Frankfurt, lon: 8.68, lat: 50.11}
  - {id: Stuttgart, lon: 9.18, lat: 48.78}
  - {id: Leipzig, lon: 12.37, lat: 51.34}
  - {id: Essen, lon: 7.01, lat: 51.46}
  - {id: Hanover, lon: 9.74, lat: 52.37}
  - {id: Nuremberg, lon: 11.08, lat: 49.45}
  - {id: Bremen, lon: 8.80, lat: 53.08}
  - {id: Dresden, lon: 13.74, lat: 51.05}
  - {id: Dortmund, lon: 7.47, lat: 51.51}
  - {id: Düsseldorf, lon: 6.78, lat: 51.23}
  - {id: Bielefeld, lon: 8.53, lat: 52.02}
  - {id: Bonn, lon: 7.10, lat: 50.74}
  - {id: Münster, lon: 7.63, lat: 51.96}
  - {id: Mannheim, lon: 8.47, lat: 49.49}
  - {id: Karlsruhe, lon: 8.40, lat: 49.01}
  - {id: Augsburg, lon: 10.90, lat: 48.37}
  - {id: Aachen, lon: 6.08, lat: 50.78}
  - {id: Brunswick, lon: 10.52, lat: 52.27}
  - {id: Kiel, lon: 10.14, lat: 54.32}
  - {id: Chemnitz, lon: 12.92, lat: 50.83}
  - {id: Magdeburg, lon: 11.63, lat: 52.13}
  - {id: Freiburg, lon: 7.85, lat: 47.99}
  - {id: Erfurt, lon: 11.03, lat: 50.98}
  - {id: Rostock, lon: 12.10, lat: 54.09}
  - {id: Kassel, lon: 9.48, lat: 51.31}
  - {id: Saarbrücken, lon: 6.99, lat: 49.23}
  - {id: Oldenburg, lon: 8.21, lat: 53.14}
  - {id: Regensburg, lon: 12.10, lat: 49.01}
  - {id: Würzburg, lon: 9.95, lat: 49.79}
  - {id: Ulm, lon: 9.99, lat: 48.40}
  - {id: Göttingen, lon: 9.94, lat: 51.54}
  - {id: Jena, lon: 11.59, lat: 50.93}
  - {id: Cottbus, lon: 14.33, lat: 51.76}
  - {id: Greifswald, lon: 13.39, lat: 54.09}
  # The rest of the Internet, reached over two gateways that are in the backbone whatever else is.
  - {id: Uplink, lon: 4.90, lat: 52.37, backbone: true, components: [], provides: {ports: 64}}
  - {id: Gateway-North, lon: 8.60, lat: 54.10, backbone: true}
  - {id: Gateway-West, lon: 7.40, lat: 49.90, backbone: true}

demands: national-demands.csv

access:
  stages:
    switch: {cost: 25, provides: {traffic: 120}}
    router: {cost: 55, provides: {traffic: 400}}
    hub: {cost: 120, provides: {traffic: 420}}
  levels:
    - name: regional
      sites:
        Berlin: [switch, router]
        Hamburg: [switch, router]
        Munich: [switch, router]
        Cologne: [switch, router]
        Frankfurt: [switch, router]
        Stuttgart: [switch, router]
        Leipzig: [switch, router]
        Essen: [switch, router]
        Hanover: [switch, router]
        Nuremberg: [switch, router]
        Bremen: [switch, router]
        Dresden: [switch, router]
        Dortmund: [switch, router]
        Bielefeld: [switch, router]
        Karlsruhe: [switch, router]
        Kiel: [switch, router]
        Magdeburg: [switch, router]
        Erfurt: [switch, router]
        Rostock: [switch, router]
        Kassel: [switch, router]
      connect: {nearest: 5, cost: 2, cost_per_length: 0.2}
    - name: core
      sites:
        Berlin: [hub]
        Hamburg: [hub]
        Munich: [hub]
        Cologne: [hub]
        Frankfurt: [hub]
        Stuttgart: [hub]
        Leipzig: [hub]
        Essen: [hub]
        Hanover: [hub]
        Nuremberg: [hub]
        Bremen: [hub]
        Dresden: [hub]
      connect: {nearest: 4, cost: 5, cost_per_length: 0.5}
      open: {min: 8, max: 10}
      children: {max: 3}

# Candidates. Only those between sites that the access phase opens can be built.
links:
  - {id: up-north, ends: [Uplink, Gateway-North], delay: 2.0}
  - {id: up-west, ends: [Uplink, Gateway-West], delay: 2.1}
  - {id: north-ham, ends: [Gateway-North, Hamburg], delay: 0.7}
  - {id: north-bre, ends: [Gateway-North, Bremen], delay: 0.7}
  - {id: north-haj, ends: [Gateway-North, Hanover], delay: 1.3}
  - {id: west-fra, ends: [Gateway-West, Frankfurt], delay: 0.6}
  - {id: west-cgn, ends: [Gateway-West, Cologne], delay: 0.8}
  - {id: west-str, ends: [Gateway-West, Stuttgart], delay: 1.1}
  - {id: ber-ham, ends: [Berlin, Hamburg], delay: 1.7}
  - {id: ber-lei, ends: [Berlin, Leipzig], delay: 1.0}
  - {id: ber-haj, ends: [Berlin, Hanover], delay: 1.7}
  - {id: ber-nue, ends: [Berlin, Nuremberg], delay: 2.5}
  - {id: ber-bre, ends: [Berlin, Bremen], delay: 2.1}
  - {id: ber-drs, ends: [Berlin, Dresden], delay: 1.1}
  - {id: ham-cgn, ends: [Hamburg, Cologne], delay: 2.3}
  - {id: ham-fra, ends: [Hamburg, Frankfurt], delay: 2.6}
  - {id: ham-lei, ends: [Hamburg, Leipzig], delay: 1.9}
  - {id: ham-ess, ends: [Hamburg, Essen], delay: 2.0}
  - {id: ham-haj, ends: [Hamburg, Hanover], delay: 0.9}
  - {id: ham-bre, ends: [Hamburg, Bremen], delay: 0.6}
  - {id: ham-drs, ends: [Hamburg, Dresden], delay: 2.5}
  - {id: muc-fra, ends: [Munich, Frankfurt], delay: 1.9}
  - {id: muc-str, ends: [Munich, Stuttgart], delay: 1.2}
  - {id: muc-lei, ends: [Munich, Leipzig], delay: 2.3}
  - {id: muc-nue, ends: [Munich, Nuremberg], delay: 1.0}
  - {id: muc-drs, ends: [Munich, Dresden], delay: 2.3}
  - {id: cgn-fra, ends: [Cologne, Frankfurt], delay: 1.0, srlgs: [rhine-duct]}
  - {id: cgn-str, ends: [Cologne, Stuttgart], delay: 1.9}
  - {id: cgn-lei, ends: [Cologne, Leipzig], delay: 2.5}
  - {id: cgn-ess, ends: [Cologne, Essen], delay: 0.4}
  - {id: cgn-haj, ends: [Cologne, Hanover], delay: 1.6}
  - {id: cgn-nue, ends: [Cologne, Nuremberg], delay: 2.2}
  - {id: cgn-bre, ends: [Cologne, Bremen], delay: 1.8}
  - {id: fra-str, ends: [Frankfurt, Stuttgart], delay: 1.0}
  - {id: fra-lei, ends: [Frankfurt, Leipzig], delay: 1.9}
  - {id: fra-ess, ends: [Frankfurt, Essen], delay: 1.2, srlgs: [rhine-duct]}
  - {id: fra-haj, ends: [Frankfurt, Hanover], delay: 1.7}
  - {id: fra-nue, ends: [Frankfurt, Nuremberg], delay: 1.2}
  - {id: fra-bre, ends: [Frankfurt, Bremen], delay: 2.1}
  - {id: fra-drs, ends: [Frankfurt, Dresden], delay: 2.4}
  - {id: str-lei, ends: [Stuttgart, Leipzig], delay: 2.3}
  - {id: str-ess, ends: [Stuttgart, Essen], delay: 2.2}
  - {id: str-nue, ends: [Stuttgart, Nuremberg], delay: 1.0}
  - {id: lei-ess, ends: [Leipzig, Essen], delay: 2.4}
  - {id: lei-haj, ends: [Leipzig, Hanover], delay: 1.4}
  - {id: lei-nue, ends: [Leipzig, Nuremberg], delay: 1.5}
  - {id: lei-bre, ends: [Leipzig, Bremen], delay: 2.0}
  - {id: lei-drs, ends: [Leipzig, Dresden], delay: 0.7}
  - {id: ess-haj, ends: [Essen, Hanover], delay: 1.4}
  - {id: ess-nue, ends: [Essen, Nuremberg], delay: 2.3}
  - {id: ess-bre, ends: [Essen, Bremen], delay: 1.4}
  - {id: haj-nue, ends: [Hanover, Nuremberg], delay: 2.2}
  - {id: haj-bre, ends: [Hanover, Bremen], delay: 0.7}
  - {id: haj-drs, ends: [Hanover, Dresden], delay: 2.0}
  - {id: nue-drs, ends: [Nuremberg, Dresden], delay: 1.7}

hardware:
  resources: {slots: node, ports: node}
  components:
    100G: {at: link, capacity: 100, cost: 10, cost_per_length: 0.10, uses: {ports: 1}, max: 3}
    400G: {at: link, capacity: 400, cost: 30, cost_per_length: 0.22, uses: {ports: 4}, max: 2}
    card: {at: node, cost: 18, provides: {ports: 4}, uses: {slots: 1}}
    chassis: {at: node, cost: 40, provides: {slots: 4}, max: 2}

routing: {mode: single-path, symmetric: true, max_delay: 12}
failures: {links: all, nodes: all, srlgs: all}
objective: cost
load_groups:
  - {name: intact, states: normal, max: 0.8}
  - {name: degraded, states: failures, max: 1}
