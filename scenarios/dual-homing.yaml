# A regional carrier whose towns each hang on two hubs. The places are real; prices and traffic are made up.
# Remove `homing: 2` to see what the protection costs, and what a failed hub takes with it.
netdesign: 1
name: dual-homing
units: {traffic: Gbit/s, cost: kEUR, length: km}

nodes:
  - {id: Vienna, lon: 16.37, lat: 48.21}
  - {id: Graz, lon: 15.44, lat: 47.07}
  - {id: Linz, lon: 14.29, lat: 48.31}
  - {id: Salzburg, lon: 13.04, lat: 47.80}
  - {id: Villach, lon: 13.85, lat: 46.61}
  - {id: Innsbruck, lon: 11.39, lat: 47.27}
  - {id: Klagenfurt, lon: 14.31, lat: 46.62}
  - {id: Wels, lon: 14.03, lat: 48.16}
  - {id: Krems, lon: 15.61, lat: 48.41}
  - {id: Leoben, lon: 15.09, lat: 47.38}
  - {id: Eisenstadt, lon: 16.52, lat: 47.85}

demands:
  - {from: Vienna, to: Graz, volume: 60}
  - {from: Vienna, to: Linz, volume: 50}
  - {from: Vienna, to: Salzburg, volume: 35}
  - {from: Vienna, to: Innsbruck, volume: 30}
  - {from: Krems, to: Vienna, volume: 20}
  - {from: Eisenstadt, to: Vienna, volume: 15}
  - {from: Graz, to: Klagenfurt, volume: 30}
  - {from: Graz, to: Linz, volume: 25}
  - {from: Leoben, to: Graz, volume: 15}
  - {from: Linz, to: Salzburg, volume: 30}
  - {from: Wels, to: Vienna, volume: 20}
  - {from: Salzburg, to: Innsbruck, volume: 25}
  - {from: Villach, to: Salzburg, volume: 15}
  - {from: Klagenfurt, to: Vienna, volume: 25}

access:
  stages:
    small: {cost: 60, provides: {traffic: 200}}
    large: {cost: 100, provides: {traffic: 450}}
  levels:
    - name: hubs
      homing: 2
      sites:
        Vienna: [small, large]
        Graz: [small, large]
        Linz: [small, large]
        Salzburg: [small, large]
        Villach: [small, large]
      connect: {nearest: 3, cost: 4, cost_per_length: 0.4}

links:
  - {ends: [Vienna, Graz]}
  - {ends: [Vienna, Linz]}
  - {ends: [Vienna, Salzburg]}
  - {ends: [Vienna, Villach]}
  - {ends: [Graz, Linz]}
  - {ends: [Graz, Salzburg]}
  - {ends: [Graz, Villach]}
  - {ends: [Linz, Salzburg]}
  - {ends: [Linz, Villach]}
  - {ends: [Salzburg, Villach]}

hardware:
  components:
    100G: {at: link, capacity: 100, cost: 10, cost_per_length: 0.1, max: 4}

failures: {links: all, nodes: all}
objective: cost
