-- Reads and updates an array that is kept as the parent of another tree.
local size = io.read("*n")
local a, sum, seed = {}, 0, 1
for i = 0, 65535 do a[i] = 0 end
local holder = { a }
for n = size, 1, -1 do
  seed = seed * 16807 % 2147483647
  local at = seed % 65536
  sum = sum + holder[1][at]
  holder[1][at] = n
end
print(string.format("%.0f", sum))
