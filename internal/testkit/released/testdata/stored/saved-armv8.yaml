# Pulte and others, "Simplifying ARM concurrency: multicopy-atomic axiomatic and operational models
# for ARMv8", 2018. The costs rank the repairs; they are not timings.
version: 1
name: armv8
description: 64-bit ARM; loads also run ahead of branches and of unknown addresses
target: armv8
relaxes: all
forwards: true
coherent-loads: true
speculates: true
splits-updates: true
fences:
  dmb ish: {orders: all, cost: 3}
  dmb ishld: {orders: [load-load, load-store], cost: 2}
  dmb ishst: {orders: [store-store], cost: 2}
annotations:
  # ARMv8.3 has a weaker acquire. To offer it, add  ldapr: {access: load, order: acqpc, cost: 1}
  ldar: {access: load, order: acq, cost: 1}
  stlr: {access: store, order: rel, cost: 1}
  acquire update: {access: update, order: acq, cost: 1}
  release update: {access: update, order: rel, cost: 1}
  acquire-release update: {access: update, order: acq_rel, cost: 2}
