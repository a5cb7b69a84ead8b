-- Passes an array down through recursive calls that update it, and back up.
local size = io.read("*n")
local a, sum, seed = {}, 0, 1
for i = 0, 65535 do a[i] = 0 end
local function mark(array, i, count)
  if count == 0 then return array end
  array[i % 65536] = count
  return mark(array, i + 1, count - 1)
end
for n = size, 1, -1 do
  seed = seed * 16807 % 2147483647
  sum = sum + a[seed % 65536]
  a = mark(a, seed, 3)
end
print(string.format("%.0f", sum))
