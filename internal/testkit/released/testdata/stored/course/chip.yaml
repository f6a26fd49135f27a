base: pso
costs:
  store-load: 20
