-- Updates an array in a shared variable, which a recursive library reads.
local size = io.read("*n")
local a, sum, seed = {}, 0, 1
for i = 0, 65535 do a[i] = 0 end
local function add(i, count)
  if count == 0 then return 0 end
  return a[i % 65536] + add(i + 1, count - 1)
end
for n = size, 1, -1 do
  seed = seed * 16807 % 2147483647
  sum = sum + add(seed, 2)
  a[seed % 65536] = n
end
print(string.format("%.0f", sum))
