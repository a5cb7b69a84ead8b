-- Reads and updates a thousand leaves that are scattered over 19 levels.
local size = io.read("*n")
local a, sum, seed = {}, 0, 1
for i = 0, 999 do a[i * 523] = 0 end
for n = size, 1, -1 do
  seed = seed * 16807 % 2147483647
  local at = seed % 1000 * 523
  sum = sum + a[at]
  a[at] = n
end
print(string.format("%.0f", sum))
