# 3GPP's urban macro: 19 wrapped sites of three sectors, with walking users, most of them indoors.
# Each station trades prices with its most strongly coupled neighbours, and all seek proportionally fair rates.
network:
  cells: 57
  groups: 114
  users: 456
  antennas: 16
  noise: -95 dBm # 10 MHz with a noise figure of 9 dB
  maxPower: 46 dBm
  bandwidth: 10 MHz
channel: { model: urban, carrier: 3.5 GHz, speed: 3 km/h }
backhaul: { latency: 10 ms }
protocol: { scheme: elastic, objective: proportional-fair, neighbours: 8, period: 2 ms }
stop: { deadline: 200 ms }
measure: { warmUp: 100 ms, bound: false }
expect:
  meanRate: { min: 2 }
  errorRate: { min: 7 %, max: 13 % }
