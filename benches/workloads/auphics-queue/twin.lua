-- The twin of main.auph.
local line, front, back, seed, waited = {}, 1, 0, 5, 0
for tick = 0, io.read("*n") - 1 do
  seed = seed * 16807 % 2147483647
  if seed % 2 == 1 then
    back = back + 1
    line[back] = tick
  end
  if front <= back and math.floor(seed / 2) % 2 == 1 then
    waited = waited + tick - line[front]
    line[front], front = nil, front + 1
  end
end
print(string.format("%.0f", waited))
