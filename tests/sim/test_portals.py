"""One made-up sun and load, written as each portal writes them, must come back unchanged."""

import math
import re
import unittest
from datetime import datetime, timedelta

from tool import InFolder, assert_close, call, refusal, run, traced

START = datetime(2023, 6, 13)
DAY = "2023-06-14"


def sun(time):
    """In kW, on whole hundredths."""
    hour = time.hour + time.minute / 60
    return round(max(0, 4 * math.sin(math.pi * (hour - 6) / 12)), 2) * (1 + time.day % 2)


def load(time):
    return 0.4 + 0.2 * (time.hour % 3) + 2 * (17 <= time.hour <= 20)


class Row:
    """What a template can ask for. `t` is the start of the interval, and `e` its end."""

    def __init__(self, time, minutes, counts):
        self.t, self.e = time, time + timedelta(minutes=minutes)
        self.utc = time - timedelta(hours=10)
        self.unix = int((time - datetime(1970, 1, 1)).total_seconds())
        self.period = (60 * time.hour + time.minute) // minutes + 1
        self.hhmm = 100 * time.hour + time.minute
        self.temp = 15 + time.hour / 3
        self.grade = "E" if time.hour % 5 == 0 else "A"
        self.flag = "F" if time.hour == 3 else 1
        self.serial = self.unix // 86400 + 25569
        self.net = round(load(time) - sun(time), 2)
        self.drawn = round(0.01 - sun(time), 2) if sun(time) == 0 else -sun(time)
        self.unix_end = self.unix + 60 * minutes
        self.rate = "Dag" if 7 <= time.hour < 22 else "Nacht"
        for name, kw in [("sun", sun(time)), ("load", load(time))]:
            kwh = kw * minutes / 60
            counts[name] = counts.get(name, 5000) + kwh
            counts[name, time.day] = counts.get((name, time.day), 0) + kwh
            forms = {"": kw, "_w": 1000 * kw, "_kwh": kwh, "_wh": 1000 * kwh}
            forms |= {"_count": counts[name], "_today": counts[name, time.day]}
            for form, value in forms.items():
                setattr(self, name + form, round(value, 6))


def rows(template, minutes=60, days=3):
    counts = {}
    times = (START + timedelta(minutes=minutes * k) for k in range(days * 1440 // minutes))
    return [template.format(**vars(Row(time, minutes, counts))) + "\n" for time in times]


def table(head, template, minutes=60, foot=""):
    return head + "\n" + "".join(rows(template, minutes)) + foot


def day_rows(template, value, minutes, separator=","):
    cells = [cell.strip() for cell in rows(value, minutes)]
    n = 1440 // minutes
    return "".join(
        template.format(START + timedelta(days=k), separator.join(cells[k * n : k * n + n])) + "\n"
        for k in range(3)
    )


def headings(template, minutes, separator=","):
    return separator.join(cell.strip() for cell in rows(template, minutes, days=1))


def blocks(minutes, *kinds):
    """A block for each day and kind, under a title and a header."""
    n = 1440 // minutes
    return "".join(
        f"\n{head.format(START + timedelta(days=k))}\n" + "".join(rows(row, minutes)[k * n :][:n])
        for k in range(3)
        for head, row in kinds
    )


def with_commas(text):
    return re.sub(r"(?<![\d.])(\d+)\.(\d+)(?![\d.])", r"\1,\2", text)


ISO = "{t:%Y-%m-%d %H:%M}"
PARTS = "{t.year},{t.month},{t.day},{t.hour},{t.minute}"
HOME_ASSISTANT = "entity_id,state,last_changed\n"
ZULU = "{t:%Y-%m-%dT%H:%M}:00.000Z"
GREEN = '"{t:%Y-%m-%d %H:%M:%S} to {e:%Y-%m-%d %H:%M:%S}",'
LEGEND = "\n" + "".join(f"X{k}: a quantity at 2 m (degree Celsius)\n" for k in range(30))

# The column that must be the sun, what is read for each kW, and the file.
SUNS = {
    "NSRDB": (
        "GHI",
        1000,
        table(
            "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation,"
            "Local Time Zone,DHI Units,DNI Units,GHI Units,Version\n"
            "NSRDB,1,-,-,-,40.5,-100.5,-7,1000,-7,w/m2,w/m2,w/m2,3.2.0\n"
            "Year,Month,Day,Hour,Minute,Temperature,Clearsky GHI,Cloud Type,DHI,DNI,GHI,,,",
            PARTS + ",{temp},{load_w},0,{load_w},{load_w},{sun_w},,,",
            30,
        ),
    ),
    "SAM weather": (
        "GHI",
        1000,
        table(
            "Source,Latitude,Longitude,Time Zone\nTMY3,40.5,-100.5,-7\n"
            "Year,Month,Day,Hour,Minute,DNI,GHI,Tdry",
            PARTS + ",{load_w},{sun_w},{temp}",
        ),
    ),
    "TMY3": (
        "GHI (W/m^2)",
        1000,
        table(
            '700000,"SOME FIELD",NC,-5.0,36.100,-79.950,273\n'
            "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),ETRN (W/m^2),GHI (W/m^2),GHI source,"
            "GHI uncert (%),Dry-bulb (C),Dry-bulb source",
            "{t:%m/%d/%Y,%H:%M},{load_w},1415,{sun_w},{flag},8,{temp},{grade}",
        ),
    ),
    "EPW": (
        "GHI (W/m2)",
        1000,
        table(
            "LOCATION,Town,-,XXX,IWEC,000000,50.0,5.0,1.0,0.0\n"
            "DESIGN CONDITIONS,1,Handbook,,Heating,1" + ",-3.5" * 60 + "\n"
            "GROUND TEMPERATURES,1,.5,,,,4.1,3.2\nHOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\n"
            'COMMENTS 1,"made up, wholly"\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31',
            "{t.year},{t.month},{t.day},{period},0,?9?9E0,{temp},1.8,79,100100,0,1415,288,{sun_w}"
            + ",9999" * 21,
        ),
    ),
    "PVGIS typical year": (
        "G(h)",
        1000,
        table(
            "Latitude (decimal degrees): 45.000\nElevation (m): 250.0\nmonth,year\n"
            + "".join(f"{month},2023\n" for month in range(1, 13))
            + "time(UTC),T2m,RH,G(h),Gb(n),Gd(h),IR(h),WS10m,WD10m,SP",
            "{t:%Y%m%d:%H%M},{temp},70.5,{sun_w},-0.0,{load_w},250.1,2.5,61.0,82144.0",
            foot=LEGEND + "\nPVGIS (c) European Union, 2001-2024\n",
        ),
    ),
    "PVWatts": (
        "AC System Output (W)",
        1,
        table(
            '"PVWatts: Hourly PV Performance Data","","","","","",""\n'
            '"Lat (deg N):","39.73","","","","",""\n"DC System Size (kW):","4","","","","",""\n'
            '"Month","Day","Hour","Beam Irradiance (W/m^2)","Cell Temperature (C)",'
            '"DC Array Output (W)","AC System Output (W)"',
            '"{t.month}","{t.day}","{t.hour}","{load_w}","{temp}","{load_w}","{sun_w}"',
            foot='"Totals"," "," ","1","2","3","4"\n',
        ),
    ),
    "SAM results": (
        "System power generated | (kW)",
        1,
        table("Time stamp,System power generated | (kW)", '"{t:%b %d, %I:%M %p}",{sun}'),
    ),
    "EnergyPlus results": (
        "PV:Generator Produced DC Electricity Rate [W](Hourly)",
        1,
        table(
            "Date/Time,Outdoor Air Drybulb Temperature [C](Hourly),"
            "PV:Generator Produced DC Electricity Rate [W](Hourly)",
            " {t:%m/%d  %H:%M:%S},{temp},{sun_w}",
        ),
    ),
    "ENTSO-E, generation": (
        "Solar - Actual Aggregated [kW]",
        1,
        table(
            "Area,MTU,Biomass - Actual Aggregated [kW],Marine - Actual Aggregated [kW],"
            "Solar - Actual Aggregated [kW]",
            "X,{t:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M} (CET/CEST),{load},n/e,{sun}",
        ),
    ),
    "full-width brackets": (
        "Pac\uff08W\uff09",
        1,
        table("Time,Pac\uff08W\uff09", ISO + ",{sun_w}"),
    ),
    "weather service": ("GHI", 1000, table("ID;DATUM;GHI", "433;{t:%Y%m%d%H};{sun_w}")),
    "two clocks": (
        "solar",
        1,
        table(
            "utc_timestamp,aest_timestamp,solar",
            "{utc:%Y-%m-%dT%H:%M:%S}Z,{t:%Y-%m-%dT%H:%M:%S}+1000,{sun}",
        ),
    ),
    "Sunny Explorer": (
        "2100000002 Total yield",
        1,
        with_commas(
            table(
                "sep=;\nVersion CSV1|Tool SE|Delimiter semicolon|Decimalpoint comma\n\n"
                ";SN: 2100000002;SN: 2100000002;SN: 2100000001;SN: 2100000001\n"
                ";SB 4000TL;SB 4000TL;SB 4000TL;SB 4000TL\n"
                ";2100000002;2100000002;2100000001;2100000001\n"
                ";Total yield;Power;Total yield;Power\n;Counter;Analog;Counter;Analog\n"
                "dd.MM.yyyy HH:mm:ss;kWh;kW;kWh;kW",
                "{t:%d.%m.%Y %H:%M:%S};{sun_count};{sun};{load_count};{load}",
                5,
            )
        ),
    ),
    "Sunny Portal": (
        "Power / Mean values [kW]",
        1,
        " ;Power / Mean values [kW]\n" + "".join(rows('="{t:%H:%M}";{sun}', 15, days=2)[96:]),
    ),
    "Fronius": (
        "PV production",
        1,
        table(
            "Date and time,Consumption,PV production,State of charge\n"
            "[dd.MM.yyyy HH:mm],[Wh],[Wh],[%]",
            "{t:%d.%m.%Y %H:%M},{load_wh},{sun_wh},50",
            5,
        ),
    ),
    "SolarEdge": (
        "System Production (W)",
        1,
        table(
            "Time,Consumption (W),System Production (W)",
            '{t:%m/%d/%Y %H:%M},"{load_w}","{sun_w}"',
            15,
        ),
    ),
    "Enphase": (
        "Energy Produced (Wh)",
        1,
        table(
            "Date/Time,Energy Produced (Wh),Energy Consumed (Wh)",
            ISO + ":00 -0700,{sun_wh:.0f},{load_wh:.0f}",
            foot='Total,"92,345","61,020"\n',
        ),
    ),
    "a day's count, by daylight only": (
        "E-Today(kWh)",
        1,
        "Serial number,Time,Vpv1(V),E-Today(kWh)\n"
        + "".join(
            row
            for row in rows("AB12," + ISO + ",300.5,{sun_today}", 5)
            if "05" <= row[16:18] < "19"
        ),
    ),
    "Home Assistant": (
        "sensor.solar_energy_today",
        1,
        HOME_ASSISTANT
        + "".join(rows("binary_sensor.door,off," + ZULU, 5))
        + "".join(rows("sensor.outside_temperature,{temp},{t:%Y-%m-%dT%H:%M}:07.123Z", 30))
        + "".join(rows("sensor.solar_energy_today,{sun_today}," + ZULU, 15)),
    ),
    "Home Assistant, one counter": (
        "state",
        1,
        HOME_ASSISTANT + "".join(rows("sensor.energy,{sun_today}," + ZULU, 15)),
    ),
    "Home Assistant's energy panel": (
        "sensor.solar",
        1,
        "".join(
            ",".join([start, *(cell.strip() for cell in rows(template, 30))]) + "\n"
            for start, template in [
                ("entity_id,type,unit", ZULU),
                ("sensor.grid,grid_consumption,kWh", "{load_kwh}"),
                ("sensor.solar,solar_production,kWh", "{sun_kwh}"),
            ]
        ),
    ),
    "a Campbell logger": (
        "SlrW",
        1000,
        table(
            "TOA5,site,CR1000,123\nTIMESTAMP,RECORD,BattV,SlrW\nTS,RN,Volts,W/m^2\n,,Smp,Avg",
            ISO + ",{period},{temp},{sun_w}",
        ),
    ),
    "NASA POWER": (
        "ALLSKY_SFC_SW_DWN",
        1000,
        table("YEAR,MO,DY,HR,T2M,ALLSKY_SFC_SW_DWN", "{t:%Y,%m,%d,%H},{temp},{sun_w}"),
    ),
    "MIDC": (
        "Global [W/m^2]",
        1000,
        table("Year,DOY,MST,Global [W/m^2]", "{t:%Y,%j},{hhmm},{sun_w}", 15),
    ),
    "a net meter first": ("PV", 1, table("Time,Grid,PV", ISO + ",{net},{sun}")),
    "an idle column first": ("gen", 1, table("Time,use,gen", ISO + ",0,{sun}")),
    "names that say nothing": (
        "Tuotanto",
        1,
        table("Aika,INV,Kulutus,Tuotanto", ISO + ",1,{load},{sun}"),
    ),
    "Open-Meteo": (
        "shortwave_radiation",
        1000,
        table("time,direct_radiation,shortwave_radiation", ISO + ",{load_w},{sun_w}"),
    ),
    "a date and an hour in digits": (
        "GHI",
        1000,
        table("# STN,YYYYMMDD,   HH,  GHI", "  260,{t:%Y%m%d},{period},{sun_w}"),
    ),
    "Solis": ("Pac", 1, table("Time,Pac", "{t:%d/%m/%Y %H:%M:%S} (UTC+01:00),{sun}")),
    "Huawei": ("Pac", 1, table("Time,Pac", ISO + ":00 DST,{sun}")),
    "a column for each day": (
        "14.06.2023",
        1,
        "Time,13.06.2023,14.06.2023\n"
        + "".join(f"{k}:00,1,{sun(START + timedelta(hours=24 + k))}\n" for k in range(24)),
    ),
    "InfluxDB": (
        "pv",
        1,
        table(
            "#datatype,string,long,dateTime:RFC3339,double,string\n,result,table,_time,_value,_field",
            ",,0," + ZULU + ",{load},load\n,,0," + ZULU + ",{sun},pv",
        ),
    ),
}

AUSGRID = (
    '"Solar home electricity data - read the notes first",,,,\n'
    "Customer,Generator Capacity,Postcode,Consumption Category,date,"
    f"{headings('{e.hour}:{e:%M}', 30)},Row Quality\n"
    + "".join(
        day_rows(f"{customer},3.78,2076,{kind},{{0.day}}/{{0:%m/%Y}},{{1}},", value, 30)
        for customer in (1, 2)
        for kind, value in [("GC", "{load_kwh}"), ("GG", "{sun_kwh}")]
    )
)
SUNS["Ausgrid solar homes"] = ("Customer 1 GG", 1, AUSGRID)

# The columns that must be the loads, and the file.
LOADS = {
    "Ausgrid solar homes": (["Customer 1 GC", "Customer 2 GC"], AUSGRID),
    "Ausgrid substations": (
        ["value"],
        f"year,Zone Substation,Date,unit,{headings('{e:%H:%M}', 15)[:-5]}24:00\n"
        + day_rows("2023,North 33_11kV,{0:%d%b%Y},W,{1}", "{load_w}", 15),
    ),
    "Enel": (
        ["value"],
        f"Giorno;{headings('{t:%H:%M}-{e:%H:%M}', 15, ';')}\n"
        + with_commas(day_rows('"{0:%d/%m/%Y}";{1};', '"{load}"', 15, ";")),
    ),
    "numbered hours": (
        ["zone_id 1", "zone_id 2"],
        f"zone_id,year,month,day,{headings('h{period}', 60)},Total\n"
        + "".join(day_rows(f"{zone},{{0:%Y,%m,%d}},{{1}},99", "{load}", 60) for zone in (1, 2)),
    ),
    "hours as Hour N": (
        ["value"],
        f"Date,{headings('Hour {period}', 60)}\n" + day_rows("{0:%Y-%m-%d},{1}", "{load}", 60),
    ),
    "settlement periods": (
        ["ND"],
        table("SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND", "{t:%d-%b-%Y},{period},{load}", 30),
    ),
    "a spreadsheet's dates": (["kW"], table("Date,Hour,kW", "{serial},{t.hour},{load}")),
    "titles as wide as the table": (
        ["kW"],
        table("From,2023-06-13,,\nTo,2023-06-15,,\nType,Date,Time,kW", "x,{t:%F,%R},{load}"),
    ),
    "hhmm": (["kW"], table("Date,Time,kW", "{t:%Y%m%d},{hhmm},{load}", 15)),
    "ENTSO-E": (
        ["Actual Total Load (kW)"],
        table(
            '"MTU (CET/CEST)","Area","Actual Total Load (kW)","Day-ahead Price (EUR/MWh)"',
            '"{t:%d/%m/%Y %H:%M:%S} (CEST) - {e:%d/%m/%Y %H:%M:%S} (CEST)","BZN|X","{load}","80.5"',
            15,
            '"16/06/2023 00:00 - 16/06/2023 00:15","BZN|X","n/e","-"\n',
        ),
    ),
    "SimBench": (
        ["G0-A_pload", "H0-A_pload"],
        table(
            "time;G0-A_qload;G0-A_pload;H0-A_qload;H0-A_pload",
            "{t:%d.%m.%Y %H:%M};{sun};{load};{sun};{load}",
            15,
        ),
    ),
    "Green Button, in blocks": (
        ["Usage(Real energy in kilowatt-hours)"],
        'Energy Usage Information\n"For location: 1 MAIN ST"\n'
        + blocks(
            15,
            (
                '"Data for period starting: {0}  for 24 hours"\nEnergy consumption time period,'
                "Usage(Real energy in kilowatt-hours),Reading quality",
                GREEN + '"{load_kwh}",""',
            ),
        ),
    ),
    "Green Button, both ways": (
        ["Usage Delivered(kWh)"],
        blocks(
            15,
            *(
                (
                    f'"Data for period starting: {{0}}  for 24 hours"\n'
                    f"Energy {way} time period,Usage {way}(kWh),Reading quality",
                    GREEN + f'"{{{value}_kwh}}",""',
                )
                for way, value in [("Delivered", "load"), ("Received", "sun")]
            ),
        ),
    ),
    "Green Button, flat": (
        ["USAGE"],
        table(
            'Name,A CUSTOMER\nAddress,"1 MAIN ST, TOWN"\nAccount Number,1234567\n\n'
            "TYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES",
            "Electric usage,{t:%Y-%m-%d,%H:%M},{e:%H:%M},{load_kwh},kWh,${sun:.2f},",
            15,
        ),
    ),
    "a unit above the header": (
        ["Consumption"],
        table(
            "Meter Number,05551234\nReading Start,6/13/2023 00:00\nTotal Usage,817.415\nUOM,kWh\n"
            "Meter Number,Date,Start Time,Duration,Consumption,Generation",
            '"05551234","{t:%m/%d/%Y}","{t:%I:%M %p}","15","{load_kwh}","{sun_kwh}"',
            15,
        ),
    ),
    "a date of revision": (
        ["Consumption"],
        table(
            "ESIID,USAGE_DATE,REVISION_DATE,USAGE_START_TIME,USAGE_END_TIME,USAGE_KWH,"
            "ESTIMATED_ACTUAL,CONSUMPTION_SURPLUSGENERATION",
            "\n".join(
                "'10443720,{t:%m/%d/%Y},06/20/2023 07:40:29, {t:%H:%M}, {e:%H:%M}," + rest
                for rest in ["{load_kwh},{grade},Consumption", "{sun_kwh},A,Surplus Generation"]
            ),
            15,
        ),
    ),
    "newest first, with the unit in the type": (
        ["Active Import Interval (kWh)"],
        "MPRN,Meter Serial Number,Read Value,Read Type,Read Date and End Time\n"
        + "".join(
            reversed(
                rows(
                    "\n".join(
                        f"10000000001,0003177,{{{value}_kwh}},Active {way} Interval (kWh),"
                        "{t:%d-%m-%Y %H:%M}"
                        for way, value in [("Import", "load"), ("Export", "sun")]
                    ),
                    30,
                )
            )
        ),
    ),
    "day and night registers": (
        ["Afname"],
        with_commas(
            table(
                "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);EAN-code;Register;Volume;"
                "Eenheid;Validatiestatus",
                "\n".join(
                    '{t:%d-%m-%Y;%H:%M:%S};{e:%d-%m-%Y;%H:%M:%S};="541448800000000001";' + rest
                    for rest in [
                        "Afname {rate};{load_kwh};kWh;{grade}",
                        "Injectie {rate};{sun_kwh};kWh;A",
                    ]
                ),
                15,
            )
        ),
    ),
    "households below each other": (
        ["MAC000002", "MAC000003"],
        "LCLid,stdorToU,DateTime,KWH/hh (per half hour) \n"
        + "".join(
            "".join(rows(f"MAC00000{k},Std,{ISO}:00.0000000, {{load_kwh}} ", 30)) for k in (2, 3)
        ),
    ),
    "HomeWizard": (
        ["Import T1 kWh"],
        table("time,Import T1 kWh,Export T1 kWh", ISO + ",{load_count},1234.567", 15),
    ),
    "Grafana": (["kWh.first"], table('"Time","kWh.first"', ISO + ":00,{load_count}")),
    "a counter without a unit": (["t1"], table("time,t1", ISO + ",{load_count}")),
    "Shelly": (
        ["Active energy Wh (1)"],
        table(
            "Date/time UTC,Active energy Wh (1),Returned energy Wh (1),Min V,Max V",
            ISO + ",{load_wh},{sun_wh},232.0,233.5",
            10,
        ),
    ),
    "Shelly's cloud": (
        ["Phase A", "Phase B"],
        "".join(table(f"Phase {k}\nTime, Wh", "{t:%d/%m/%Y %H:%M} , {load_wh}") for k in "AB"),
    ),
    "prices for each kWh": (
        ["kWh"],
        table("time,Rate (c/kWh),kWh,Carbon (g/kWh)", ISO + ",{temp},{load_kwh},{temp}", 15),
    ),
    "OBIS codes": (
        ["1.8.0 [kWh]"],
        table("Zeit,1.8.0 [kWh],2.8.0 [kWh]", ISO + ",{load_count},{sun_count}", 15),
    ),
    "numbers of meters, under any name": (
        ["kW"],
        table("time,tunnus,PTID,kW", ISO + ",643000000000000001,61757,{load}"),
    ),
    "a start and an end in Unix time": (["kW"], table("start,end,kW", "{unix},{unix_end},{load}")),
    "parts of the date beside the time": (
        ["kW"],
        table("timestamp,month,weekday,kW", "{unix},{t.month},{t:%w},{load}"),
    ),
}


class Portals(InFolder):
    def hourly(self, path, *flags):
        result, trace = traced(
            f"--controller none --period 3600 --as-metered pv --pv-day {DAY} --pv", path, *flags
        )
        return result["scenario"]["pv_column"], trace["available_kw"]

    def assert_follows(self, found, shape, scale=1):
        for hour, kw in enumerate(found):
            wanted = shape(START + timedelta(days=1, hours=hour))
            assert_close(kw / scale, wanted, absolute=1e-4)

    def test_suns(self):
        for portal, (column, scale, text) in SUNS.items():
            with self.subTest(portal):
                name, found = self.hourly(self.write("sun.csv", text), "--pv-buses", "2")
                assert name == column, name
                self.assert_follows(found, sun, scale)

    def test_loads(self):
        for portal, (columns, text) in LOADS.items():
            with self.subTest(portal):
                path = self.write("loads.csv", text)
                names = run("--controller none --period 3600 --loads", path)["scenario"]
                assert names["load_columns"] == columns, names["load_columns"]
                self.assert_follows(self.hourly(path, "--pv-column", columns[-1])[1], load)

    def test_a_flag_says_what_a_column_without_a_unit_holds(self):
        for readings, value in [("energy", "{load_kwh}"), ("counter", "{load_today}")]:
            path = self.write("a.csv", table("time,x", f"{ISO},{value}", 15))
            self.assert_follows(self.hourly(path, "--readings", readings)[1], load)
        assert b"--readings counter" in call("run --period 3600 --pv", path).stderr

    def test_generation_below_zero_is_turned_but_standby_is_not(self):
        path = self.write("a.csv", table("time,Solar (kW)", ISO + ",{drawn}"))
        self.assert_follows(self.hourly(path)[1], sun)
        standby = self.write("b.csv", table("time,Solar (kW)", ISO + ",-0.01"))
        assert "no value above 0" in refusal("run --pv", standby)

    def test_minus_999_is_a_gap_unless_the_column_goes_there(self):
        for night, at_noon in [(0, 400), (-500, 0)]:
            cells = {0: night, 11: 300, 12: -999, 13: 500, 23: 0}
            text = "time,x\n" + "".join(f"{DAY} {h}:00,{value}\n" for h, value in cells.items())
            assert self.hourly(self.write("a.csv", text))[1][12] == at_noon

    def test_a_sun_that_never_sets_is_named(self):
        path = self.write("a.csv", table("time,a,b", ISO + ",{load},{temp}"))
        assert (
            b"'a', though it does not look like one" in call("run --period 3600 --pv", path).stderr
        )

    def test_metered_loads_are_converted_to_kw(self):
        flags = "--controller none --period 3600 --as-metered loads --loads"
        lowest = [
            traced(flags, self.write("a.csv", table(f"time,{name}", f"{ISO},{value}", 15)))[1]
            for name, value in [("a", "{load}"), ("a [W]", "{load_w}"), ("a [Wh]", "{load_wh}")]
        ]
        assert lowest[0]["v_min_pu"] == lowest[1]["v_min_pu"] == lowest[2]["v_min_pu"]


if __name__ == "__main__":
    unittest.main()
