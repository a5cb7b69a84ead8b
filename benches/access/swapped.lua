-- Reads one array and updates another, and swaps the two each time.
local size = io.read("*n")
local a, sum, seed = {}, 0, 1
local b = {}
for i = 0, 65535 do a[i], b[i] = 0, 0 end
for n = size, 1, -1 do
  seed = seed * 16807 % 2147483647
  sum = sum + a[seed % 65536]
  b[n % 65536] = n
  a, b = b, a
end
print(string.format("%.0f", sum))
