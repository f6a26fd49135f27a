# Sewell and others, "x86-TSO: a rigorous and usable programmer's model for x86 multiprocessors", 2010.
version: 2
name: tso
description: total store order, as on x86; stores wait in one queue
target: x86
relaxes: [store-load]
forwards: true
fences:
  mfence: {orders: all, cost: 3}
# Sewell and others, "C/C++11 mappings to processors".
mapping:
  seq_cst load: {order: acqpc}
  seq_cst store: {order: relpc, after: all}
  seq_cst update: {order: acq_relpc}
