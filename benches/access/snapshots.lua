-- Updates leaves at random, and reads a copy that it takes after every 5000 updates.
local size = io.read("*n")
local a, sum, seed = {}, 0, 1
local copy = {}
for i = 0, 65535 do a[i], copy[i] = 0, 0 end
for n = size, 1, -1 do
  seed = seed * 16807 % 2147483647
  sum = sum + copy[seed % 65536]
  a[seed % 65536] = n
  if n % 5000 == 0 then
    for i = 0, 65535 do copy[i] = a[i] end
  end
end
print(string.format("%.0f", sum))
