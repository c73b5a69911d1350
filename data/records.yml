# The named records. docs/data.md credits each one.
# The sample's rivers are made from the entry `sample` and from sample_basins.csv.
# `url` marks a record that is downloaded; `column` one whose column is not called flow.
zayandehrud:
  title: Zayandehrud dam inflow
  file: zayandehrud_annual.csv
  units: m³/s
nile:
  title: Nile at Aswan
  file: nile_annual.csv
  column: volume_1e8_m3
  quantity: Volume
  units: 10⁸ m³
flat-brook:
  title: Flat Brook
  file: flat_brook_annual.csv
  units: m³/s
flat-brook-monthly:
  title: Flat Brook, monthly
  file: flat_brook_monthly.csv
  units: m³/s
delaware:
  title: Delaware River at Trenton
  file: delaware_trenton_annual.csv
  units: m³/s
leaf-river:
  title: Leaf River
  file: leaf_river_daily.csv
  units: m³/s
au-saumon:
  title: Au Saumon River
  file: au_saumon_daily.csv
  units: mm/day
black-river:
  title: Black River
  file: black_river_hourly.csv
  units: m³/s
airline:
  title: Airline passengers
  file: airline_passengers_monthly.csv
  column: passengers_thousands
  quantity: Passengers
  units: thousands
kentucky:
  title: South Fork Kentucky River at Booneville
  file: 03281500.dly
  units: mm/day
  url: https://raw.githubusercontent.com/feng-ecohydro/MOPEX/5f1fbb6a4fa7b120be36d366c1b1b7781f95d51e/Us_438_Daily/03281500.dly
  sha256: 0b7dd213fdc9121afefef59e7421d6c509f49cd2382677f8065dae411e419111
births:
  title: Daily female births in California
  file: daily-total-female-births.csv
  column: Births
  quantity: Count
  units: births a day
  url: https://raw.githubusercontent.com/jbrownlee/Datasets/d20fcb6402ae34e653d4513b00f39257bb37ed7f/daily-total-female-births.csv
  sha256: 7a0c1bdb32d68f7fa359e561a4f7e1fe8fb2fc26a1ea624a434a97a63735dd72
sample:
  units: mm/day
  period: ["1950", "1999"]
  url: https://raw.githubusercontent.com/feng-ecohydro/MOPEX/5f1fbb6a4fa7b120be36d366c1b1b7781f95d51e/Us_438_Daily/
  places:
    file: allrfc438.gls
    url: https://raw.githubusercontent.com/feng-ecohydro/MOPEX/5f1fbb6a4fa7b120be36d366c1b1b7781f95d51e/Basin_characteristics/allrfc438.gls
    sha256: 6b01b56648dd4b1c51c24b35632d2042bb0bc94379b43f51ecae6af3d2fdc4ce
# The world's rivers are listed in world_basins.csv. These are the options that read each data set.
world:
  pygme:
    {flow_column: "runoff[mm/d]", precip_column: "rain[mm/d]", temp_column: none, missing: [-9.999]}
  CAMELS-CH:
    flow_column: discharge_spec(mm/d)
    precip_column: precipitation(mm/d)
    temp_column: temperature_mean(degC)
  CAMELS-GB: {flow_column: discharge_spec, precip_column: precipitation, temp_column: temperature}
  CAMELS-DE:
    {flow_column: discharge_spec_obs, precip_column: precipitation_mean, temp_column: temperature_mean}
  CAMELS-BR:
    {date_column: date, flow_column: streamflow_m3s, precip_column: precipitation, temp_column: temperature}
  CAMELS-CL:
    {flow_column: escorrentia_mm, precip_column: precipitacion, temp_column: temperatura_media}
