# Lamport, "How to make a multiprocessor computer that correctly executes multiprocess programs", 1979.
version: 2
name: sc
description: sequential consistency; every access performs in program order
relaxes: []
