# The RISC-V Instruction Set Manual, volume I, "RVWMO Memory Consistency Model".
# The costs rank the repairs; they are not timings.
version: 2
name: rvwmo
description: RISC-V weak memory order; loads also run ahead of branches and of unknown addresses
target: riscv
relaxes: all
forwards: true
coherent-loads: true
speculates: true
pairs-cas: true
fences:
  fence r,r: {orders: [load-load], cost: 2}
  fence r,w: {orders: [load-store], cost: 2}
  fence r,rw: {orders: [load-load, load-store], cost: 2}
  fence w,r: {orders: [store-load], cost: 3}
  fence w,w: {orders: [store-store], cost: 2}
  fence w,rw: {orders: [store-load, store-store], cost: 3}
  fence rw,r: {orders: [load-load, store-load], cost: 3}
  fence rw,w: {orders: [load-store, store-store], cost: 2}
  fence rw,rw: {orders: all, cost: 3}
  fence.tso: {orders: [load-load, load-store, store-store], cost: 2}
annotations:
  # The base instruction set has these bits on atomic updates only.
  amo.aq: {access: update, order: acq, cost: 1}
  amo.rl: {access: update, order: rel, cost: 1}
  amo.aqrl: {access: update, order: acq_rel, cost: 2}
# Appendix A of that manual. The base instruction set has no amo for the updates under `pairs`.
mapping:
  acquire load: {after: [load-load, load-store]}
  seq_cst load: {before: all, after: [load-load, load-store]}
  release store: {before: [load-store, store-store]}
  seq_cst store: {before: [load-store, store-store]}
  acquire update: {order: acq}
  release update: {order: relpc}                      # amo.rl, or a fence and an amo
  acq_rel update: {order: acq_rel}
  seq_cst update: {before: all, order: acq_rel}       # lr.aqrl passes nothing
  pairs: [cas, nand, narrow]
  weak-cas-fails: true
