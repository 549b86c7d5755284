# An access network that has outgrown its site at Ulm, small enough to check by hand.
#
# The three towns need 120, and today's small stage at Ulm provides 100. The ways out:
#   a large stage at Ulm                       90, and 5 for the change               95
#   a small stage at Augsburg, for Memmingen   40, connections 9 + 12, 3 for the move  64
# With 20 served locally and the rest halved, Ulm then passes up (80 - 20) / 2 = 30 and Augsburg (40 - 20) / 2 = 10.
# At 0.1 a unit that adds 4, so the optimum is 68.
netdesign: 1
name: access-replanning
units: {traffic: Gbit/s, cost: kEUR}

nodes: [Aalen, Biberach, Memmingen, Ulm, Augsburg, Munich]

access:
  needs: {Aalen: {traffic: 50}, Biberach: {traffic: 30}, Memmingen: {traffic: 40}}
  stages:
    small: {cost: 40, provides: {traffic: 100}}
    large: {cost: 90, provides: {traffic: 400}}
  levels:
    - name: aggregation
      sites: {Ulm: [small, large], Augsburg: [small, large]}
      connections:
        - {from: Aalen, to: Ulm, cost: 7}
        - {from: Biberach, to: Ulm, cost: 4}
        - {from: Memmingen, to: Ulm, cost: 6}
        - {from: Memmingen, to: Augsburg, cost: 9}
      local: {traffic: 20}
      compression: {traffic: 0.5}
      today:
        stages: {Ulm: small}
        parents: {Aalen: Ulm, Biberach: Ulm, Memmingen: Ulm}
      change_cost: {stage: 5, homing: 3}
    - name: core
      sites: {Munich: [large]}
      connections:
        - {from: Ulm, to: Munich, cost: 20, unit_cost: {traffic: 0.1}}
        - {from: Augsburg, to: Munich, cost: 12, unit_cost: {traffic: 0.1}}
      today:
        stages: {Munich: large}
        parents: {Ulm: Munich}
