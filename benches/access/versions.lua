-- Updates leaves at random, and keeps every version. After each thousand, it reads them all and drops them.
local size = io.read("*n")
local a, sum, seed = {}, 0, 1
local function filled(item) local page = {} for i = 1, 16 do page[i] = item end return page end
local function set(page, unit, i, n)
  local copy, slot = { unpack(page) }, math.floor(i / unit) % 16 + 1
  copy[slot] = unit == 1 and n or set(page[slot], unit / 16, i, n)
  return copy
end
local function get(page, i)
  local floor = math.floor
  return page[floor(i / 4096) + 1][floor(i / 256) % 16 + 1][floor(i / 16) % 16 + 1][i % 16 + 1]
end
local history = {}
a = filled(filled(filled(filled(0))))
for n = size, 1, -1 do
  seed = seed * 16807 % 2147483647
  history[#history + 1] = a
  a = set(a, 4096, seed % 65536, n)
  if #history == 1000 then
    for _, version in ipairs(history) do sum = sum + get(version, seed % 65536) end
    history = {}
  end
end
print(string.format("%.0f", sum))
