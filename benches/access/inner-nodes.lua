-- Walks down from the root by random turns, and updates each node on the way.
local size = io.read("*n")
local a, sum, seed = {}, 0, 1
for i = 0, 131071 do a[i] = 0 end
local at = 1
for n = size, 1, -1 do
  seed = seed * 16807 % 2147483647
  if at >= 65536 then at = 1 end
  at = at * 2 + seed % 2
  sum = sum + a[at]
  a[at] = n
end
print(string.format("%.0f", sum))
