# Pulte and others, "Simplifying ARM concurrency: multicopy-atomic axiomatic and operational models
# for ARMv8", 2018. The costs rank the repairs; they are not timings.
version: 2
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
  # To offer ARMv8.3's weaker acquire in litmus tests and .rlx, add  ldapr: {access: load, order: acqpc, cost: 1}
  ldar: {access: load, order: acq, cost: 1}
  stlr: {access: store, order: rel, cost: 1}
  acquire update: {access: update, order: acq, cost: 1}
  release update: {access: update, order: rel, cost: 1}
  acquire-release update: {access: update, order: acq_rel, cost: 2}
# What every translation in Arm's "C/C++ Atomics Application Binary Interface" guarantees.
mapping:
  acquire load: {order: acqpc}                        # ldapr, or ldar
  seq_cst load: {order: acq}
  release store: {order: rel}
  seq_cst store: {order: rel}
  acquire update: {order: acq}
  release update: {order: rel}
  acq_rel update: {order: acq_rel}
  seq_cst update: {order: acq_rel}
  acquire fence: [load-load, load-store]
  release fence: [load-load, load-store, store-store] # dmb ishld; dmb ishst
  acq_rel fence: all
  seq_cst fence: all
  pairs: all                                          # ldxr and stxr, or one instruction
  weak-cas-fails: true
  sync-is-barrier: true                               # they are outside that ABI
