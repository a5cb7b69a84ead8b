-- The twin of main.auph.
local best, seed = {}, 7
for room = 0, 16000 do best[room] = 0 end
for _ = 1, io.read("*n") do
  seed = seed * 16807 % 2147483647
  local weight, worth = seed % 300 + 20, math.floor(seed / 300) % 1000
  for room = 16000, weight, -1 do best[room] = math.max(best[room], best[room - weight] + worth) end
end
print(string.format("%d", best[16000]))
