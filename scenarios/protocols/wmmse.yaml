# wmmse.py is a protocol in NumPy. It needs python3 with NumPy, or COBEAM_PYTHON set to such a Python.
description: Distributed WMMSE in wmmse.py, a protocol in Python, beside elastic
network: { cells: 3, groups: 6, users: 6, antennas: 4, maxPower: 10 W }
backhaul: { latency: 5 ms }
protocol:
  scheme: ./wmmse.py
  objective: sum-rate
stop: { rounds: 50 }
sweep:
  realizations: 10
  vary:
    protocol.scheme: [./wmmse.py, elastic, uncoordinated]
