nodes: nodes.csv
links: links.csv
demands: demands.csv
limits: limits.csv
columns: {capacity: Size}
hardware: {components: prices.csv}
