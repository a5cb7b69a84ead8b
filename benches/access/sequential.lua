-- Reads and updates the leaves in order.
local size = io.read("*n")
local a, sum, seed = {}, 0, 1
for i = 0, 65535 do a[i] = 0 end
for n = size, 1, -1 do
  seed = seed * 16807 % 2147483647
  local at = n % 65536
  sum = sum + a[at]
  a[at] = n
end
print(string.format("%.0f", sum))
